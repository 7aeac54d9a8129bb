// Uses the live view in headless Chromium, by clicking and typing. CHROMIUM names the browser if it is not on the PATH.
/* global page, run */
'use strict';

const assert = require('node:assert/strict');
const fs = require('node:fs');
const http = require('node:http');
const net = require('node:net');
const path = require('node:path');
const {after, test} = require('node:test');

const {launchChromium} = require('../../support/chromium');
const {MAGPIE, background, execute, magpie, readJson, results, scratch, yamlFile, SOURCE} = require('../../support/magpie');

const HOSTILE = '<img src=x onerror=alert(1)>';
/** Devices 1 and 2 send at random, and device 3 is behind a wall that lets nothing through. */
const SITE = {
  name: HOSTILE, duration: '3min', reporters: 3, harvest: {power: '2mW'}, sink: {always_ready: true}, protocol: {name: 'aloha'},
  nodes: [{ids: [1], label: HOSTILE}],
  medium: {
    positions: [['0m', '0m'], ['4m', '3m'], ['4m', '-3m'], ['20m', '0m']],
    walls: [{from: ['10m', '-6m'], to: ['10m', '6m'], loss: '100dB'}],
  },
};

const launched = launchChromium();
after(async () => (await launched).close());

async function serve(t, ...args) {
  const program = background(t, MAGPIE, [...args, '--web', '127.0.0.1:0']);
  const [url] = await program.says(/http:\/\/127\.0\.0\.1:\d+\/\?token=\w+/);
  return {program, url};
}

/** The page must cause no error, no dialog and no request to anywhere else. */
async function open(t, url) {
  const tab = await (await launched).newPage({viewport: {width: 1400, height: 900}});
  const troubles = [];
  tab.setDefaultTimeout(120_000);
  tab.on('pageerror', (error) => troubles.push(error.stack));
  tab.on('console', (message) => {
    const text = message.text();
    // A question that is on its way as the run ends finds nobody to answer it.
    if (tab.expectsTheEnd && /at ask \(/.test(text)) return;
    if (/Content Security|Error:(?! Failed to fetch)/.test(text)) troubles.push(text);
  });
  tab.on('request', (request) => request.url().startsWith(new URL(url).origin) || troubles.push(request.url()));
  tab.on('dialog', (dialog) => troubles.push(dialog.message()) && dialog.dismiss());
  t.after(async () => {
    await tab.close();
    assert.deepEqual(troubles, []);
  });
  await tab.goto(url);
  await tab.waitForFunction(() => run.devices.length > 0);
  return tab;
}

const shows = (tab, selector, pattern) => tab.locator(selector).filter({hasText: pattern}).first().waitFor();

async function pausedAt(tab, time) {
  await shows(tab, '#time', time);
  await shows(tab, '#state', 'paused');
}

async function pointAt(tab, place) {
  const {x, y} = await tab.locator('#plan').boundingBox();
  const [across, down] = await tab.evaluate((metres) => page.plan.layout.on(0)(metres), place);
  await tab.mouse.move(x + across, y + down, {steps: 3});
}

test('a run on workers is steered by clicking, and its manifest replays it', async (t) => {
  const out = scratch();
  const picture = path.join(scratch(), 'plan.svg');
  fs.writeFileSync(picture, '<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"><rect width="9" height="9" fill="#0f0"/></svg>');
  const {program, url} = await serve(t, 'run', yamlFile(SITE), '--out', out, '--paused', '--workers', '2',
      '--picture', picture, '--picture-corners', '0m,-6m,2m,-4m');
  const tab = await open(t, url);
  assert.equal(await tab.innerText('h1'), HOSTILE);
  const isGreenAt = ([place, wanted]) => {
    const [red, green] = document.getElementById('site').getContext('2d').getImageData(...page.plan.layout.on(0)(place), 1, 1).data;
    return green - red > 100 === wanted;
  };
  await tab.waitForFunction(isGreenAt, [[1, -5], true]);
  await tab.waitForFunction(isGreenAt, [[3, -5], false]);

  await tab.selectOption('#step-size', '1 min');
  await tab.click('#step');
  await pausedAt(tab, '00:01:00.000');
  await pointAt(tab, [4, 3]);
  await tab.mouse.down();
  await tab.mouse.up();
  await shows(tab, '#device-links', /to 0/);
  assert.equal(await tab.innerText('#device-label'), HOSTILE);
  assert.match(await tab.innerText('#device-facts'), /Voltage\s+\d\.\d{3} V\s+State\s+on[^]*Route\s+to 0/);

  await tab.click('text=Cut harvest');
  await shows(tab, '#faults', 'at: 1min, kind: blackout, nodes: [1] (in force)');
  await tab.click('#until');
  await shows(tab, '#banner', 'device 1 browned out');
  await shows(tab, '#device-facts', /State\s*off/);
  await tab.click('#faults button');
  await shows(tab, '#faults', /blackout.*for: /);

  await pointAt(tab, [20, 0]);
  await tab.mouse.down();
  await pointAt(tab, [6, 1]);
  await tab.mouse.up();
  await shows(tab, '#faults', /kind: move, nodes: \[3\], to: \[(6|5\.9\d|6\.0\d)m, /);
  await tab.selectOption('#fault-kind', 'jamming');
  await tab.fill('#fault-nodes', '9');
  await tab.click('#inject button');
  await shows(tab, '#banner', "the ID '9' is out of range");
  await tab.fill('#fault-nodes', '0');
  await tab.fill('#fault-for', '5s');
  await tab.click('#inject button');
  await shows(tab, '#faults', 'jamming');
  await tab.selectOption('#step-size', '10 s');
  await tab.click('#step');
  await shows(tab, '#faults', /jamming.*\(over\)/);
  await shows(tab, '#device-facts', /Route\s*to 0/);

  await tab.selectOption('#speed', '1×');
  await tab.click('#play');
  await shows(tab, '#state', 'running');
  tab.expectsTheEnd = true;
  await tab.selectOption('#speed', 'max');
  await shows(tab, '#banner', 'The run has ended');
  await program.says(/Results/);
  const again = scratch();
  magpie('run', path.join(out, 'manifest.yaml'), '--out', again);
  assert.equal(readJson(again, 'summary.json').digest, readJson(out, 'summary.json').digest);
  assert.deepEqual(readJson(out, 'summary.json').faults.map(({kind}) => kind), ['blackout', 'move', 'jamming']);
});

test('a finished run goes back in time, says why a frame was lost, and works from the keyboard', async (t) => {
  const out = results('run', {...SITE, faults: [{at: '100s', kind: 'jamming', nodes: [0], for: '10s'}]});
  const {program, url} = await serve(t, 'view', out);
  const tab = await open(t, url);
  await shows(tab, '#state', 'ended');
  const {readings} = readJson(out, 'summary.json');
  await shows(tab, '#totals', `${readings.delivered.toLocaleString('en-US')} of ${readings.taken.toLocaleString('en-US')} readings`);
  assert.equal(await tab.isVisible('#banner'), false);
  assert.equal(await tab.isVisible('#inject'), false);

  const goTo = async (time, shown) => {
    await tab.fill('#go-time', time);
    await tab.press('#go-time', 'Enter');
    await pausedAt(tab, shown);
    return tab.evaluate(() => run.devices);
  };
  const early = await goTo('1min 30s', '00:01:30.000');
  assert.notDeepEqual(await goTo('2min', '00:02:00.000'), early);
  assert.deepEqual(await goTo('00:01:30', '00:01:30.000'), early);

  await tab.press('#plan', 'ArrowRight');
  await tab.press('#plan', 'ArrowUp');
  assert.equal(await tab.inputValue('#device-id'), '1');
  await tab.press('#plan', 's');
  await pausedAt(tab, '00:01:31.000');

  await goTo('105s', '00:01:45.000');
  for (const key of ['+', '+', '+']) await tab.press('#timeline', key);
  await tab.press('#timeline', 'l');
  await shows(tab, '#frame', /Lost: a jamming fault drowned it.*sink 0/);
  await tab.press('#timeline', 'Escape');
  await shows(tab, '#window', /\d frames?/);
  const position = await tab.evaluate(() => {
    const {traffic, scale} = page.timeline;
    const frame = traffic.frames.find(({start}) => start > scale.from);
    return {x: scale.x(frame.start), y: scale.y(frame.sender)};
  });
  await tab.click('#timeline', {position});
  await shows(tab, '#frame', /A packet of \d+ bytes from device \d, at 00:01:4/);

  tab.expectsTheEnd = true;
  assert.equal(await program.stop(), 0);
  await shows(tab, '#banner', 'The connection to magpie is lost');
});

test('states, counters and log lines of own firmware show as text', async (t) => {
  const folder = scratch();
  fs.writeFileSync(path.join(folder, 'talk.c'), `#include <magpie.h>
    void magpie_handle(const magpie_event* event) {
      (void)event;
      magpie_log("${HOSTILE}");
      magpie_state("<b>idle</b>");
      magpie_count("<i>greetings", 1);
    }`);
  const built = execute('cc', ['-shared', '-fPIC', '-I', path.join(SOURCE, 'firmware', 'c'), '-o', 'talk.so', 'talk.c'], {cwd: folder});
  assert.equal(built.status, 0, built.stderr);
  const out = results('run', {duration: '20s', reporters: 1, harvest: {power: '2mW'}, protocol: {library: path.join(folder, 'talk.so')}});
  const tab = await open(t, (await serve(t, 'view', out, '--at', '10s')).url);
  await pausedAt(tab, '00:00:10.000');
  await tab.fill('#device-id', '1');
  await shows(tab, '#device-log', HOSTILE);
  await shows(tab, '#device-facts', '<b>idle</b>');
  await tab.click('summary:text("Counters")');
  await shows(tab, '#device-counters', /firmware\.<i>greetings\s*1/);
});

test('only the page itself is answered, and a browser that stalls holds nothing up', async (t) => {
  const out = scratch();
  const {program, url} = await serve(t, 'run', yamlFile(SITE), '--out', out, '--paused');
  const {host, port, search} = new URL(url);
  const statusOf = (target, headers = {}, body = undefined) => new Promise((resolve, reject) => {
    http.request({host: '127.0.0.1', port, path: target, method: body ? 'POST' : 'GET', headers}, (response) => resolve(response.resume().statusCode))
        .on('error', reject).end(body);
  });
  const stop = '{"stop": {}}';
  assert.equal(await statusOf(`/${search}`), 200);
  assert.equal(await statusOf('/'), 403);
  assert.equal(await statusOf(`/control${search}0`, {}, stop), 403);
  assert.equal(await statusOf(`/control${search}`, {origin: 'http://elsewhere.invalid'}, stop), 403);
  assert.equal(await statusOf(`/control${search}`, {origin: 'http://127.0.0.1:1'}, stop), 403);
  assert.equal(await statusOf(`/control${search}`, {host: `elsewhere.invalid:${port}`}, stop), 403);
  assert.equal(await statusOf(`/control${search}`), 405);
  assert.equal(await statusOf(`/control${search}`, {}, '{"stop'), 400);
  assert.equal(await statusOf(`/voltage${search}&device=4`), 400);
  assert.equal(await statusOf(`/timeline${search}&from=nan`), 400);

  const stalled = net.connect(port, '127.0.0.1').on('error', () => {}).pause();
  t.after(() => stalled.destroy());
  stalled.write(`GET /view.js${search} HTTP/1.1\r\nHost: ${host}\r\n\r\n`);
  assert.equal(await statusOf(`/control${search}`, {origin: `http://${host}`}, '{"resume": {}}'), 200);
  await program.says(/Results/);
  assert.equal(readJson(out, 'summary.json').digest, readJson(results('run', SITE), 'summary.json').digest);
});

test('bad options are refused before any result is touched', () => {
  const refusal = (...args) => {
    const ended = magpie(...args);
    assert.equal(ended.status, 2, ended.stderr);
    return ended.stderr;
  };
  const out = path.join(scratch(), 'out');
  const site = yamlFile(SITE);
  assert.match(refusal('run', site, '--out', out, '--web', '0.0.0.0:0'), /only on loopback/);
  assert.match(refusal('run', site, '--out', out, '--web', '127.0.0.1:0', '--picture', site), /input\.yaml.*no picture/);
  assert.match(refusal('view', scratch()), /neither a run's manifest\.yaml nor a campaign's failures/);
  assert.equal(fs.existsSync(out), false);
});
