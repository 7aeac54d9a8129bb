'use strict';

const assert = require('node:assert/strict');
const {once} = require('node:events');
const fs = require('node:fs');
const net = require('node:net');
const {test} = require('node:test');

const {MAGPIE, SOURCE, background, execute, magpie, readJson, results, scratch, yamlFile} = require('../../../support/magpie');

const SMALL = {duration: '2min', reporters: 4, harvest: {power: '2mW'}};
const CAMPAIGN = {name: 'sweep', manifest: SMALL, seeds: 3};

/** What the command serves once it is done, which promtool must accept, and how to end it. */
async function lastScrape(t, verb, input, ...args) {
  const out = scratch();
  const held = background(t, MAGPIE, [verb, yamlFile(input), '--out', out, '--metrics', '127.0.0.1:0', '--metrics-hold', '1h', ...args]);
  const [, url] = await held.says(/metrics at (\S+)\n/);
  await held.says(/holding the metrics/);
  const text = await (await fetch(url)).text();
  assert.equal(execute('promtool', ['check', 'metrics'], {input: text}).status, 0);
  return {text, out, stop: held.stop};
}

const devicesIn = (text) => [...text.matchAll(/^magpie_device_powered\{.*device="(\d+)"/gm)].map(([, id]) => Number(id));

test('a held endpoint serves the last values, and ending it keeps the exit status of the run', async (t) => {
  const {text, out, stop} = await lastScrape(t, 'run', SMALL);
  const summary = readJson(out, 'summary.json');
  assert.match(text, /^magpie_run_state\{run="unnamed",state="finished"\} 1$/m);
  assert.match(text, new RegExp(`^magpie_slots_total.*delivered.* ${summary.collection.delivered}$`, 'm'));
  assert.equal(summary.digest, readJson(results('run', SMALL), 'summary.json').digest);
  assert.equal(await stop(), 0);
});

test('a hold ends by itself', () => {
  results('run', SMALL, {args: ['--metrics', '127.0.0.1:0', '--metrics-hold', '100ms']});
});

test('a name stays one label value', async (t) => {
  const {text} = await lastScrape(t, 'run', {...SMALL, name: 'é"} 1 \\n,x="<b>'});
  assert.ok(text.includes('magpie_reporters{run="é\\"} 1 \\\\n,x=\\"<b>"} 4\n'));
});

test('per-device series are capped, and can be chosen', async (t) => {
  const large = {duration: '1s', reporters: 300};
  const capped = await lastScrape(t, 'run', large);
  assert.deepEqual(devicesIn(capped.text), [...Array(64).keys()]);
  assert.match(capped.text, /^magpie_devices_omitted\S* 237$/m);
  assert.deepEqual(devicesIn((await lastScrape(t, 'run', large, '--metrics-devices', '0,298-300')).text), [0, 298, 299, 300]);
  const refused = magpie('run', yamlFile(large), '--out', scratch(), '--metrics', '127.0.0.1:0', '--metrics-devices', 'all');
  assert.equal(refused.status, 2);
  assert.match(refused.stderr, /at most 256/);
});

test('a campaign serves its progress', async (t) => {
  const {text} = await lastScrape(t, 'campaign', CAMPAIGN, '--jobs', '1');
  assert.match(text, /^magpie_campaign_runs_planned\{campaign="sweep"\} 3$/m);
  assert.match(text, /^magpie_campaign_runs_total\{campaign="sweep",outcome="passed"\} 3$/m);
});

test('a port in use is bad input for every command, and no result is touched', async (t) => {
  const taken = net.createServer().listen(0, '127.0.0.1');
  t.after(() => taken.close());
  await once(taken, 'listening');
  const address = `127.0.0.1:${taken.address().port}`;
  const out = scratch();
  for (const command of [
    ['run', yamlFile(SMALL), '--out', out],
    ['medium', yamlFile(SMALL), '--out', out, '--listen', '127.0.0.1:0', '--workers', '1'],
    ['worker', '--medium', address],
    ['campaign', yamlFile(CAMPAIGN), '--out', out],
  ]) {
    const {status, stderr} = magpie(...command, '--metrics', address);
    assert.equal(status, 2, command[0]);
    assert.ok(stderr.includes(`cannot listen on ${address}: the port is in use`), stderr);
  }
  assert.deepEqual(fs.readdirSync(out), []);
});

test('options that need --metrics say so', () => {
  for (const option of [['--metrics-hold', '1s'], ['--metrics-devices', '1']]) {
    const {status, stderr} = magpie('run', yamlFile(SMALL), '--out', scratch(), ...option);
    assert.equal(status, 2);
    assert.match(stderr, /needs --metrics/);
  }
});

test('the manual lists every metric, and no other', () => {
  const namesIn = (...files) => new Set(files.flatMap((file) => fs.readFileSync(`${SOURCE}/${file}`, 'utf8').match(/magpie_[a-z_]+/g)));
  const sources = ['output/metrics/run_state', 'output/metrics/site_state', 'output/metrics/worker_metrics',
    'experiments/campaign/campaign_metrics']
    .map((name) => `harness/${name}.cpp`);
  assert.deepEqual(namesIn('docs/observability.md'), namesIn(...sources));
});
