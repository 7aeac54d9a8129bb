// Counts the service again from readings.csv and the manifest, sharing no code with the program.
'use strict';

const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const {test} = require('node:test');

const {readJson, results, sum} = require('../../../support/magpie');

const REPORTERS = 6;
const PERIOD_S = 20;
/** The run ends in the middle of a period. */
const PERIODS = 90;
const JUDGE_FROM_S = 610;
/** The lights are off for its first 90 s, and from 1,170 s to 1,470 s. */
const isLit = (period) => [[90, 1170], [1470, Infinity]].some(([on, off]) => on <= period * PERIOD_S && (period + 1) * PERIOD_S <= off);
const SITE = {
  start: 'Mon 07:58:30',
  duration: `${PERIODS * PERIOD_S + 13}s`,
  reporters: REPORTERS,
  reporting: {every: `${PERIOD_S}s`, judge_from: `${JUDGE_FROM_S}s`},
  harvest: {power: '2mW', hours: ['08:00-08:18', '08:23-18:00']},
  sinks: [{always_ready: true}, {always_ready: true}],
  medium: {loss: 0.1},
  faults: [{at: '10min', kind: 'sink_outage', for: '3min'}, {at: '27min', kind: 'node_outage', nodes: [4]}],
};

function readReadings(out) {
  const [header, ...lines] = fs.readFileSync(path.join(out, 'readings.csv'), 'utf8').trimEnd().split('\n');
  const names = header.split(',');
  return lines.map((line) => Object.fromEntries(line.split(',').map((cell, i) => [names[i], cell === '' ? null : Number(cell)])));
}

for (const protocol of [{name: 'magpie'}, {name: 'magpie', extensions: ['reliable']}, {name: 'aloha'}]) {
  test(`the service of ${JSON.stringify(protocol)} can be counted again`, () => {
    const out = results('run', {...SITE, protocol});
    const {service, readings, nodes} = readJson(out, 'summary.json');
    const rows = readReadings(out);
    const arrived = rows.filter((row) => row.received_s !== null);
    assert.deepEqual([rows.length, arrived.length], [readings.taken, readings.delivered]);
    assert.equal(service.reporters_heard, new Set(arrived.map((row) => row.source)).size);

    const metPairs = new Set(arrived.map((row) => `${row.source} ${Math.floor(row.taken_s / PERIOD_S)}`));
    const metBy = (id, periods) => periods.filter((period) => metPairs.has(`${id} ${period}`)).length;
    const all = [...Array(PERIODS).keys()];
    const later = all.filter((period) => period * PERIOD_S >= JUDGE_FROM_S);
    for (const [figures, periods, from] of [[service, all, 0], [service.judged, later, JUDGE_FROM_S]]) {
      const met = nodes.map(({id}) => metBy(id, periods));
      const lit = periods.filter(isLit);
      assert.ok(sum(met) > 0 && sum(met) < figures.due);
      assert.deepEqual([figures.due, figures.met], [REPORTERS * periods.length, sum(met)]);
      assert.equal(figures.yield, sum(met) / (REPORTERS * periods.length));
      assert.equal(figures.yield_lit, sum(nodes.map(({id}) => metBy(id, lit))) / (REPORTERS * lit.length));
      assert.deepEqual(figures.worst, {id: met.indexOf(Math.min(...met)) + 1, yield: Math.min(...met) / periods.length});
      assert.equal(sum(Object.values(figures.missing)), figures.due - figures.met);

      const own = arrived.filter((row) => row.taken_s >= from);
      const right = own.filter((row) => row.stated_s !== null && Math.abs(row.stated_s - row.taken_s) <= 10);
      assert.equal(figures.stated_within_10s, right.length / own.length);
      const latencies = own.map((row) => row.received_s - row.taken_s).sort((a, b) => a - b);
      // The file has whole microseconds, and a quantile is rounded up by less than 1%.
      const median = latencies[Math.ceil(latencies.length / 2) - 1];
      assert.ok(figures.latency_s.median >= median - 1e-6 && figures.latency_s.median <= median * 1.01 + 1e-6);
    }
    assert.deepEqual(readJson(out, 'series.json').service.met.map(sum), nodes.map(({id}) => metBy(id, all)));
  });
}

test('without a period nothing is due, and no readings.csv is written', () => {
  const out = results('run', {duration: '3min', reporters: 2, harvest: {power: '2mW'}});
  const {service} = readJson(out, 'summary.json');
  assert.deepEqual([service.reporters_heard, service.due, service.met, service.yield, service.yield_lit], [2, null, null, null, null]);
  assert.ok(!fs.existsSync(path.join(out, 'readings.csv')));
});
