// series.json against summary.json, and `magpie report`.
'use strict';

const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const {test} = require('node:test');

const {magpie, readJson, results, scratch, sum} = require('../../../support/magpie');

const SMALL = {duration: '2min', reporters: 3, harvest: {power: '2mW'}};

test('the series add up to the summary, however often their columns were merged', () => {
  const out = results('run', {
    ...SMALL, duration: '1h', reporters: 8, medium: {loss: 0.02},
    faults: [{at: '20min', kind: 'sink_outage', for: '5min'}, {at: '40min', kind: 'blackout', nodes: [2], for: '5min'}],
  });
  const [summary, series] = ['summary.json', 'series.json'].map((file) => readJson(out, file));
  const {delivery, slots, voltage, state} = series;
  assert.ok(delivery.step_s >= 4 * summary.collection.cycle_s && delivery.delivered.length <= 512);
  assert.equal(sum(delivery.delivered), summary.collection.delivered);
  assert.deepEqual(delivery.lost.map(sum), series.causes.map((cause) => summary.collection.lost[cause]));
  assert.deepEqual(slots.delivered.map(sum), summary.nodes.map((node) => node.delivered));
  for (const lost of [slots.lost, slots.lost_by_cause]) {
    assert.deepEqual(lost.map(sum), summary.nodes.map((node) => node.opportunities - node.delivered));
  }
  assert.deepEqual(series.service.met.map(sum), summary.nodes.map((node) => node.readings_delivered));
  assert.equal(sum(voltage.brownouts), summary.brownouts);
  assert.deepEqual(series.edges.map(([child, parent]) => [child, parent]),
      summary.nodes.filter((node) => node.parent).map((node) => [node.id, node.parent]));
  assert.deepEqual([series.formation.components[0], series.formation.components.at(-1)], [8, 1]);
  assert.deepEqual(series.fault_spans.map((span) => [span.from_s, span.until_s]), [[1200, 1500], [2400, 2700]]);

  const column = (columns, seconds) => Math.floor((seconds - columns.start_s) / columns.step_s);
  assert.equal(series.causes[slots.cause[4][column(slots, 1350)]], 'sink_outage');
  assert.equal(series.causes[slots.cause[1][column(slots, 2650)]], 'reporter_energy');
  assert.deepEqual([2300, 2650].map((seconds) => state.powered[column(state, seconds)]), [8, 7]);
  const blackout = voltage.high_mv[2].slice(column(voltage, 2640), column(voltage, 2700)).filter((level) => level >= 0);
  assert.ok(blackout.length > 0 && Math.max(...blackout) <= voltage.thresholds_mv[2][4]);
});

test('the series are the same on workers', () => {
  const [embedded, spread] = [[], ['--workers', '2']].map((args) => readJson(results('run', SMALL, {args}), 'series.json'));
  assert.deepEqual(spread, embedded);
});

test('magpie report writes the same page again', () => {
  for (const out of [results('run', SMALL), results('campaign', {manifest: SMALL, seeds: 2})]) {
    const file = path.join(out, 'report.html');
    const first = fs.readFileSync(file, 'utf8');
    fs.rmSync(file);
    assert.equal(magpie('report', out).stdout, `${file}\n`);
    assert.equal(fs.readFileSync(file, 'utf8'), first);
  }
});

test('results that are missing, damaged, too new or mixed up are refused, and the old report stays', () => {
  const good = results('run', SMALL);
  const other = results('run', {...SMALL, seed: 2});
  for (const [name, change, message] of [
    ['summary.json', (text) => text.slice(0, 200), /summary\.json:\d+: it is cut short/],
    ['summary.json', () => '[]', /not a JSON object/],
    ['summary.json', () => '{"mean": 1}', /no format_version/],
    ['summary.json', (text) => text.replace('"nodes"', '"knots"'), /lacks the key 'nodes'/],
    ['series.json', (text) => text.replace('"format_version":1', '"format_version":2'), /series\.json.*format_version is 2/],
    ['series.json', () => fs.readFileSync(path.join(other, 'series.json')), /from another run/],
  ]) {
    const out = scratch();
    fs.cpSync(good, out, {recursive: true});
    fs.writeFileSync(path.join(out, name), change(fs.readFileSync(path.join(out, name), 'utf8')));
    const {status, stderr} = magpie('report', out);
    assert.equal(status, 2);
    assert.match(stderr, message);
    assert.deepEqual(fs.readFileSync(path.join(out, 'report.html')), fs.readFileSync(path.join(good, 'report.html')));
  }
  for (const folder of [scratch(), path.join(good, 'summary.json')]) assert.equal(magpie('report', folder).status, 2);
});
