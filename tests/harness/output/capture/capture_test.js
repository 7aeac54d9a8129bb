// --pcap through tshark, and `magpie timeline`.
'use strict';

const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const {test} = require('node:test');

const {MAGPIE, execute, magpie, readJson, results, scratch, yamlFile} = require('../../../support/magpie');

const MANIFEST = {
  duration: '5min',
  reporters: 8,
  harvest: {power: '2mW'},
  medium: {loss: 0.05},
  faults: [{at: '4min', kind: 'node_outage', nodes: [7], for: '10s'}],
};

/** For each frame, the fields by their last names. */
function dissect(out, ...fields) {
  const {status, stdout, stderr} = execute('tshark', ['-n', '-X', `lua_script:${path.join(out, 'magpie.lua')}`,
    '-r', path.join(out, 'frames.pcapng'), '-T', 'fields', ...fields.flatMap((field) => ['-e', field])], {maxBuffer: 1e8});
  assert.equal(status, 0, stderr);
  return stdout.split('\n').slice(0, -1).map((line) =>
    Object.fromEntries(line.split('\t').map((value, i) => [fields[i].split('.').at(-1), value])));
}

const out = results('run', MANIFEST, {args: ['--pcap']});
const summary = readJson(out, 'summary.json');
const frames = dissect(out, 'frame.time_epoch', 'frame.interface_name', '_ws.malformed', '_ws.lua.error', '_ws.col.Info',
    'magpie.invalid', 'magpie.type', 'magpie.sender', 'magpie.from', 'magpie.airtime', 'magpie.listener');

test('tshark decodes every frame, and counts those of the summary', () => {
  assert.deepEqual(frames.filter((frame) => frame.malformed || frame.error || frame.invalid || !frame.type), []);
  assert.deepEqual(frames.filter((frame) => frame.from && frame.from !== frame.sender), []);
  assert.equal(frames.length, summary.frames.wake.sent + summary.frames.main.sent);
  for (const radio of ['wake', 'main']) {
    for (const [fate, count] of Object.entries(summary.frames[radio].fates)) {
      assert.equal(frames.filter((frame) => frame.interface_name === radio && frame.Info.endsWith(`[${fate}]`)).length, count);
    }
  }
});

test('frames are in virtual time: each delivery follows the end of its packet', () => {
  const [, ...rows] = fs.readFileSync(path.join(out, 'received.csv'), 'utf8').trim().split('\n');
  const packets = frames.filter((frame) => frame.type === 'Data' && frame.Info.endsWith('[received]'));
  assert.ok(rows.length > 100);
  for (const [time, source] of rows.map((row) => row.split(','))) {
    const delay = (packet) => time - packet.time_epoch - packet.airtime / 1e9;
    assert.ok(packets.some((packet) => packet.sender === source && packet.listener.split(',').includes('0') &&
        delay(packet) > -1e-6 && delay(packet) < 0.01), time);
  }
});

test('a capture does not change the digest', () => {
  assert.equal(summary.digest, readJson(results('run', MANIFEST), 'summary.json').digest);
});

test("a baseline's frames are shown as bytes", () => {
  const baseline = results('run', {duration: '20s', reporters: 3, protocol: {name: 'coordinator'}}, {args: ['--pcap']});
  const shown = dissect(baseline, 'magpie.payload', 'magpie.type', 'magpie.invalid');
  assert.ok(shown.length > 0 && shown.every((frame) => frame.payload && !frame.type && !frame.invalid));
});

test('a capture that cannot grow breaks the run, and stays readable', () => {
  const full = scratch();
  const ended = execute('bash', ['-c', 'ulimit -f 100; exec "$@"', '-', MAGPIE, 'run', yamlFile(MANIFEST), '--out', full, '--pcap']);
  assert.equal(ended.status, 3);
  assert.match(ended.stderr, /frames\.pcapng/);
  assert.ok(dissect(full, 'magpie.type').length > 100);
});

test('a timeline lists, in order, what the device did between two times', () => {
  const {status, stdout} = magpie('timeline', out, '--device', '7', '--from', '230s', '--to', '280s');
  assert.equal(status, 0);
  const lines = stdout.trimEnd().split('\n').slice(1).map((line) => line.trim().split(/ +/));
  const times = lines.map(([time]) => Number(time));
  assert.deepEqual(times, [...times].sort((a, b) => a - b));
  assert.deepEqual([times[0], times.at(-1)], [230, 280]);
  assert.match(stdout, /240\.000000 +fault +node_outage begins\n[^]* power +outage[^]* lost: reporter outage[^]* power +boot/);
  const sent = frames.filter((frame) => frame.sender === '7' && frame.time_epoch >= 230 && frame.time_epoch < 280);
  const listed = lines.filter(([, verb]) => verb === 'sends');
  assert.equal(listed.length, sent.length);
  assert.ok(sent.length > 10 && listed.every(([time], i) => Math.abs(time - sent[i].time_epoch) < 1e-6));
});

test('a timeline of the whole run has every slot of the summary', () => {
  const {stdout} = magpie('timeline', out, '--device', '3');
  assert.equal(stdout.match(/ slot +delivered/g).length, summary.nodes[2].delivered);
  assert.equal(stdout.match(/^ *[\d.]+ +slot /gm).length, summary.nodes[2].opportunities);
});

test('a timeline of several devices has the lines of each', () => {
  const linesOf = (devices) => magpie('timeline', out, '--device', devices, '--from', '230s', '--to', '245s').stdout
      .trimEnd().split('\n').slice(1).filter((line) => !line.includes(' fault '));
  const both = linesOf('0,7');
  for (const id of ['0', '7']) {
    const its = both.filter((line) => line.slice(16, 22).trim() === id).map((line) => line.slice(0, 16) + line.slice(24));
    assert.ok(its.length > 10);
    assert.deepEqual(its, linesOf(id));
  }
});

test('a timeline refuses a device or a time that the run does not have', () => {
  for (const [args, message] of [
    [['--device', '9'], /--device/],
    [['--device', '1', '--from', '5min'], /the run ends at 5min/],
    [['--device', '1', '--from', '2min', '--to', '1min'], /later than --from/],
  ]) {
    const {status, stderr} = magpie('timeline', out, ...args);
    assert.equal(status, 2);
    assert.match(stderr, message);
  }
});
