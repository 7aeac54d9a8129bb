// Runs whose slot figures alone would mislead.
'use strict';

const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const {test} = require('node:test');

const {magpie, readJson, results, scratch, yamlFile} = require('../../../support/magpie');

const STEADY = {duration: '8min', reporters: 4, harvest: {power: '2mW'}, sink: {always_ready: true}};

function run(manifest, ...settings) {
  const out = scratch();
  const file = typeof manifest === 'string' ? path.join(__dirname, 'cases', `${manifest}.yaml`) : yamlFile(manifest);
  const {status, stdout, stderr} = magpie('run', file, '--out', out, ...settings.flatMap((each) => ['--set', each]));
  assert.equal(status, 0, stdout + stderr);
  return {out, said: stdout, summary: readJson(out, 'summary.json')};
}

test('dead reporters come before the slots of the living, and owe their readings', () => {
  const {said, summary} = run('mostly-dead');
  assert.match(said.split('\n')[1], /Heard +5 of 20 reporters; never 6-20/);
  assert.deepEqual([summary.service.reporters_heard, summary.service.readings_per_hour.median], [5, 0]);
  const {service} = run('mostly-dead', 'reporting.every=1min').summary;
  assert.equal(service.due, 20 * 30);
  assert.ok(service.yield <= 5 / 20 && service.missing.dark >= 15 * 30);
});

test('the device that slows the cycle is named, be it a reporter or the sink', () => {
  const {said, summary} = run('one-weak');
  assert.match(said, /Cycle +set by device 7,/);
  assert.deepEqual([summary.collection.cycle_set_by.device, summary.collection.cycle_set_by.stands_out], [7, true]);
  assert.equal(run({...STEADY, duration: '30min', sink: {harvest: {power: '200uW'}}}).summary.collection.cycle_set_by.device, 0);
  assert.equal(run({...STEADY, reporters: 12}).summary.collection.cycle_set_by, null);
});

test('a protocol without slots delivers, recovers, and is not said to have failed to form', () => {
  const {out, said, summary} = run('aloha');
  assert.deepEqual([summary.service.reporters_heard, summary.readings.delivered, summary.readings.taken], [20, 9599, 19910]);
  assert.equal(fs.readFileSync(path.join(out, 'received.csv'), 'utf8').trimEnd().split('\n').length, 1 + 9599);
  assert.match(said, /sink_outage at 5 min: recovered in/);
  assert.doesNotMatch(said, /Formation|slot/);
});

test('a permanent fault is not recovered from on a store', () => {
  const recovery = (more, fault) => run({...STEADY, ...more, faults: [{at: '5min', ...fault}]}).summary.faults[0].recovery_s;
  assert.equal(run('dark-for-good').summary.faults[0].recovery_s, null);
  const large = {nodes: [{ids: [2], hardware: {capacitance: '10mF'}}]};
  assert.equal(recovery(large, {kind: 'dimming', nodes: [2], factor: 0.01, at: '470s'}), null, 'still coasting at the end');
  assert.equal(recovery({sink: {hardware: {capacitance: '10mF'}}}, {kind: 'blackout', nodes: [0]}), null, 'the sink coasts');
  assert.equal(recovery({duration: '12min'}, {kind: 'node_outage', nodes: [1]}), null, 'the others coast on their clocks');
  assert.notEqual(recovery({}, {kind: 'dimming', nodes: [2], factor: 0.8}), null);
});

test('a reporter that no sink can hear is blamed on its distance', () => {
  const {said, summary} = run('out-of-range');
  assert.match(said, /out of reach of every sink: 4\n/);
  const {lost} = summary.collection;
  assert.deepEqual([lost.out_of_reach, lost.sink_unscheduled], [summary.nodes[3].opportunities, 0]);
  assert.deepEqual(summary.nodes.map((node) => node.in_reach), [true, true, true, false]);
});

test('full stores are not blamed for a cycle that is too short', () => {
  const {lost} = run({...STEADY, reporters: 3, protocol: {extensions: ['membership']}}).summary.collection;
  assert.equal(lost.reporter_energy, 0);
});

test('the worst hour of airtime is judged against the limit, once there is an hour', () => {
  const airtime = (limit, duration) =>
    run({...STEADY, reporters: 1, reporting: {every: '10s'}, protocol: {name: 'aloha'}, duration, medium: {duty_cycle: limit}}).summary.airtime;
  const over = airtime('0.001%', '2h');
  assert.deepEqual([over.device, over.within_limit, over.devices_over], [1, false, 1]);
  assert.equal(airtime('1%', '2h').within_limit, true);
  assert.equal(airtime('1%', '10min').within_limit, null);
});

test('the result files name the version of the program', () => {
  const version = magpie('--version').stdout.trim().split(' ')[1];
  const out = results('run', {...STEADY, duration: '2min', reporting: {every: '10s'}}, {args: ['--pcap']});
  for (const file of ['summary.json', 'series.json']) assert.equal(readJson(out, file).program.version, version);
  for (const file of ['manifest.yaml', 'readings.csv', 'report.html', 'frames.pcapng', 'magpie.lua']) {
    assert.ok(fs.readFileSync(path.join(out, file)).includes(version), file);
  }
});
