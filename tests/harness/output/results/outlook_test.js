// Real parts from the command line: what is warned of, and whether a result will last.
'use strict';

const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const {test} = require('node:test');

const {SOURCE, magpie, readJson, scratch, sum, yamlFile} = require('../../../support/magpie');

const DAY_S = 86400;
const ROOM = {
  start: 'Mon 08:00', duration: '2d', reporters: 2, reporting: {every: '30min'}, hardware: {profile: 'board'},
  harvest: {light: '200lx', hours: '08:00-18:00'}, sink: {always_ready: true}, protocol: {extensions: 'all'},
};

const fileOf = (manifest) => (typeof manifest === 'string' ? path.join(__dirname, 'cases', `${manifest}.yaml`) : yamlFile(manifest));
const overrides = (settings) => settings.flatMap((each) => ['--set', each]);

function run(manifest, settings = [], more = []) {
  const out = scratch();
  const {status, stdout, stderr} = magpie('run', fileOf(manifest), '--out', out, ...overrides(settings), ...more);
  assert.ok(status <= 1, stdout + stderr);
  return {out, status, said: stdout, summary: readJson(out, 'summary.json')};
}

function warnings(manifest, ...settings) {
  const {status, stderr} = magpie('check', fileOf(manifest), ...overrides(settings));
  assert.equal(status, 0, stderr);
  return stderr;
}

test('a result on the first charge alone is not sustainable, and the forecast knows when it ends', () => {
  const {said, status, summary} = run('precharged-green', ['expect.sustainable=true']);
  assert.deepEqual([status, summary.service.sustainable, summary.nodes[0].energy_margin], [1, false, -1]);
  assert.match(said, /NOT SUSTAINABLE: it leans on the first charge of devices 1-5/);
  assert.match(said, /Warned +devices 1-5 will never start again/);
  assert.match(summary.site_warnings.join(), /budget cannot balance/);
  // The firmware stops sending shortly before the end, which the forecast does not know.
  const longer = run('precharged-green', ['duration=9d']).summary;
  assert.ok(Math.abs(summary.nodes[0].dies_s / longer.nodes[0].dies_s - 1) < 0.03);
});

test('a first charge that the harvest makes good, or that hardly matters, is sustainable', () => {
  const ample = run('precharged-green', ['harvest={power: 400uW, hours: Mon-Fri 08:00-18:00}', 'duration=2d']).summary;
  assert.deepEqual([ample.service.sustainable, ample.nodes[0].dies_s], [true, null]);
  assert.ok(ample.nodes[0].energy_margin > 0 && ample.nodes[0].reserve_j > 0);
  const nightly = run(ROOM, ['hardware.v_initial=3.6V', 'duration=7d']).summary;
  assert.ok(nightly.service.sustainable && nightly.nodes[0].dies_s !== null);
});

test('a slow deficit is found months ahead, and so is a store that has only charged once', () => {
  const slow = run('precharged-green', ['harvest.power=23uW', 'hardware.v_initial=3.45V', 'duration=1d']).summary;
  assert.ok(!slow.service.sustainable && slow.nodes[0].dies_s > 30 * DAY_S);
  const fromEmpty = ['hardware={profile: silicon, capacitance: 0.3F}', 'harvest.power=20uW'];
  const once = run('precharged-green', [...fromEmpty, 'reporting.judge_from=80h']).summary;
  assert.ok(once.nodes[0].first_boot_s > 0 && once.brownouts === 0 && !once.service.sustainable);
  assert.ok(run('precharged-green', fromEmpty).summary.service.sustainable, 'this yield has paid for the charge');
});

test('the board starts from empty each morning at 200 lx, on its largest store and four times its leakage', () => {
  const {summary} = run(ROOM, ['hardware={profile: board, tolerance: [80%, 80%], leakage: 20uA}', 'duration=3d']);
  assert.ok(summary.nodes.every((node) => node.first_boot_s < 3 * 3600));
  assert.equal(summary.brownouts, 2 * 3);
  const {energy} = summary;
  assert.ok(energy.by_use_j.charger > 0 && energy.by_use_j.resistance > 0);
  const spent = sum(Object.values(energy.by_use_j)) + energy.leaked_j + energy.spilled_j + energy.stored_delta_j;
  assert.ok(Math.abs(spent / energy.harvested_j - 1) < 1e-12);
});

test('check and the run agree on what never starts', () => {
  for (const [charger, why] of [['diode', /voltage is too low/], ['bq25570', /never leaves its cold start/]]) {
    assert.match(warnings(ROOM, `hardware.charger=${charger}`), why);
    assert.deepEqual(run(ROOM, [`hardware.charger=${charger}`]).summary.nodes.map((node) => node.first_boot_s), [null, null]);
  }
  assert.doesNotMatch(warnings(ROOM), /never start/);
  assert.doesNotMatch(warnings(ROOM, 'hardware.store={part: pb-1f, parallel: 20}', 'hardware.leakage=1uA'), /never start/);
});

test('check warns of resistance, ratings, blackouts and cold crystals', () => {
  assert.match(warnings(ROOM, 'hardware.store=kr-100mf'), /resistance cannot carry a packet for devices 1, 2/);
  assert.equal(run(ROOM, ['hardware.store=kr-100mf', 'duration=8h']).summary.service.reporters_heard, 0);
  assert.match(warnings(ROOM, 'hardware.store=kw-1f'), /cannot carry a packet over its whole range/);
  assert.match(warnings(ROOM, 'harvest.cell={series: 2}'), /passes the charger's rating/);
  assert.match(warnings(ROOM, 'temperature=-20C', 'sink.temperature=20C'), /temperature moves the crystal/);
  assert.match(warnings('check-ignores-holiday'), /too small to bridge a blackout/);
  assert.equal(warnings('check-ignores-holiday', 'faults.0.for=1h'), '');
  assert.match(warnings('impossible-hardware'), /cannot take 12 V[^]*cannot send \+30 dBm/);
});

test('holidays are no lit hours, groups add up, and every layout and the resolved manifest agree', () => {
  const recording = path.join(scratch(), 'room.csv');
  fs.writeFileSync(recording, 'time_h,temperature_C\n0,20\n3,-10\n7,35\n');
  const site = {
    ...ROOM, start: '2026-12-24 08:00', duration: '3d', holidays: '2026-12-25', reporters: 3, temperature: {trace: {file: recording}},
    harvest: {sources: [{light: '300lx', hours: '08:00-18:00', occupancy: {present: '1h', absent: '20min'}}, {light: '20lx'}]},
    nodes: [{ids: [1], group: 'near <b>'}, {ids: [2, 3], group: 'far', harvest: {scale: 0.5}}],
  };
  const {out, summary} = run(site);
  const {groups, due_lit: due, met} = summary.service;
  assert.deepEqual([due, groups.far.due_lit, groups.far.met + groups['near <b>'].met], [3 * 2 * 20, 2 * 2 * 20, met]);
  assert.ok(groups['near <b>'].yield_lit > groups.far.yield_lit);

  const again = scratch();
  assert.equal(magpie('run', path.join(out, 'manifest.yaml'), '--out', again, '--workers', '2').status, 0);
  const steady = run(site, ['temperature=20C']).summary;
  assert.notEqual(steady.digest, summary.digest);
  for (const other of [readJson(again, 'summary.json'), run(site, [], ['--threads', '2']).summary]) {
    assert.deepEqual([other.digest, other.energy, other.nodes, other.assumed], [summary.digest, summary.energy, summary.nodes, summary.assumed]);
  }
});

test('a search for a supply demands sustainability, and can choose among parts', () => {
  const search = (more) => {
    const manifest = {...ROOM, reporters: 1, duration: '1d', hardware: {profile: 'board', store: 'pb-1f', v_initial: '3.6V'}};
    return magpie('campaign', yamlFile({manifest, ...more}), '--out', scratch()).stdout;
  };
  const light = {key: 'harvest.light', from: '0lx', to: '400lx', step: '400lx'};
  assert.match(search({search: light, expect: {least_yield: '90%'}}), /on every seed is 400lx/);
  assert.match(search({search: light, expect: {least_yield: '90%', sustainable: false}}), /on every seed is 0lx/);
  const among = {key: 'hardware.store', among: ['bestcap-22mf', 'pb-1f', 'kr-100mf', 'kr-100mf', 'kr-100mf']};
  assert.match(search({sweep: {'harvest.light': ['400lx']}, search: among, expect: {least_yield: '90%'}}), /first hardware.store .* is pb-1f/);
});

test('parts lists the catalogue, with a folder of the user', () => {
  const own = path.dirname(yamlFile({stores: {mine: {capacitance: '1F', esr: '1ohm', leakage: '1uA'}}}));
  assert.match(magpie('parts', 'stores', '--with', own).stdout, /mine[^]*assumed +capacitance 1F[^]*pb-1f[^]*datasheet/);
  assert.equal(magpie('parts', 'am-1851').status, 2);
});

const MEASURED = path.join(SOURCE, '..', 'shared', 'measured');
test('the models meet the measured recharge times', {skip: !fs.existsSync(MEASURED)}, () => {
  const out = scratch();
  assert.equal(magpie('study', 'measured', '--measurements', MEASURED, '--out', out).status, 0);
  const [errors, starting] = readJson(out, 'summary.json').experiments[0].figures;
  const values = (figure, series) => figure.points.filter((point) => point.series === series).map((point) => point.value);
  assert.deepEqual(values(starting, 'compared'), [21, 12, 27]);
  assert.ok(values(errors, 'mean error').every((percent) => percent <= 8));
  assert.ok(sum(values(starting, 'wrong about starting')) <= 1);
});
