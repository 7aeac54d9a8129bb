// Real Prometheus scrapes the README's office and a site with relays. What each panel then shows is held to the run's files.
'use strict';

const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const {test} = require('node:test');

const {MAGPIE, SOURCE, background, eventually, execute, readJson, scratch, yamlFile} = require('../../../support/magpie');
const {scraping} = require('../../../support/prometheus');
const {Between, expectedPanels} = require('./expected_panels');

/** `cluster` is about wall time, and `campaign` about no single run. */
const BOARDS = ['overview', 'site', 'energy', 'medium', 'faults'];
const HOUR = 3600;

/** Four hops, by a gradient protocol that has no slots. The last reporter is held off for two hours. */
function relaySite() {
  const library = path.join(scratch(), 'gradient.so');
  const source = path.join(SOURCE, 'tests/harness/output/results/cases/relays/gradient.c');
  const built = execute('cc', ['-shared', '-fPIC', '-I', path.join(SOURCE, 'firmware/c'), source, '-o', library]);
  assert.equal(built.status, 0, built.stderr);
  return yamlFile({
    name: 'relays', duration: '6h', reporters: 5, reporting: {every: '30s'},
    hardware: {profile: 'silicon', v_initial: '3.5V'}, harvest: {power: '1mW'}, sink: {always_ready: true},
    medium: {links: [[0, 1], [1, 2], [2, 3], [3, 4], [2, 5]], loss: 0.02, duty_cycle: '0.02%'},
    protocol: {library, settings: {show: 2}},
    nodes: [{ids: [1, 2], group: 'near'}, {ids: [3, 4, 5], group: 'far "é"'}],
    faults: [{at: '1h', kind: 'node_outage', nodes: [4], for: '2h'}],
  });
}

async function start(t, manifest, ...options) {
  const out = scratch();
  const run = background(t, MAGPIE, ['run', manifest, ...options, '--out', out, '--paused', '--listen', '127.0.0.1:0',
    '--metrics', '127.0.0.1:0', '--metrics-hold', '4min']);
  const [, target] = await run.says(/metrics at http:..([\d.:]+)/);
  const [, control] = await run.says(/listening on ([\d.:]+)/);
  return {out, target, control, run};
}

/** The rows of each of a panel's queries. A rate is over the whole run. */
async function rowsOf(panel, name, ask) {
  const time = Date.now() / 1000;
  return Promise.all(panel.targets.map(async ({expr}) => {
    const query = expr.replaceAll('$run', name).replaceAll('$device', '.+').replace(/\$__rate_interval|\$__range/g, '1h');
    return (await ask('query', {query, time})).result;
  }));
}

/** By legend. Grafana draws nothing for a value that is no number. */
function valuesOf(panel, rows) {
  return Object.fromEntries(panel.targets.flatMap(({legendFormat}, i) => rows[i].map(({metric, value}) =>
    [legendFormat.replace(/\{\{(\w+)\}\}/g, (_, label) => metric[label]), Number(value[1])])).filter(([, value]) => !Number.isNaN(value)));
}

function assertShows(panel, shown, expected) {
  const wanted = Object.entries(panel.type === 'stat' ? {[panel.title]: expected} : expected)
      .filter(([legend, value]) => value !== null && (legend in shown || value.low !== 0));
  assert.deepEqual(Object.keys(shown).sort(), wanted.map(([legend]) => legend).sort(), panel.title);
  if (wanted.length === 0) assert.ok(panel.fieldConfig.defaults.noValue, `${panel.title} does not say why it is empty`);
  for (const [legend, value] of wanted) {
    const {low, high} = value instanceof Between ? value : new Between(value - 1e-9 * Math.abs(value), value + 1e-9 * Math.abs(value));
    assert.ok(low <= shown[legend] && shown[legend] <= high, `${panel.title}: ${legend} is ${shown[legend]}, not ${low} to ${high}`);
  }
}

function assertFloorPlan([nodes, edges], {nodes: wantedNodes, edges: wantedEdges, places}) {
  const byId = (rows, read) => Object.fromEntries(rows.map(({metric}) => [metric.id, read(metric)]));
  assert.equal(nodes.length, Object.keys(wantedNodes).length);
  assert.deepEqual(byId(nodes, ({title, subtitle, mainstat, color}) => [title, subtitle ?? null, mainstat, color]), wantedNodes);
  assert.deepEqual(byId(edges, ({source, target, mainstat}) => [source, target, Number(mainstat)]), wantedEdges);
  const spots = byId(nodes, ({fixedx, fixedy}) => [Number(fixedx), Number(fixedy)]);
  if (places.length === 0) return assert.ok(Object.values(spots).flat().every(Number.isNaN));

  // One scale for both axes, north up, and each floor clear of the one below.
  const floors = [...new Set(places.map(({floor}) => floor))].sort().map((floor) => places.filter((place) => place.floor === floor));
  const span = (values) => Math.max(...values) - Math.min(...values);
  const scale = span(floors[0].map(({id}) => spots[id][0])) / span(floors[0].map(({x}) => x));
  let rightmost = -Infinity;
  for (const floor of floors) {
    // Each end of the span, and each spot, is rounded to a pixel.
    assert.ok(span(floor.map(({id, x}) => spots[id][0] - scale * x)) <= 2);
    assert.ok(span(floor.map(({id, y}) => spots[id][1] + scale * y)) <= 2);
    assert.ok(floor.every(({id}) => spots[id][0] > rightmost));
    rightmost = Math.max(...floor.map(({id}) => spots[id][0]));
  }
}

test("every panel shows what the run's own files say", async (t) => {
  const sites = {
    // From Wednesday evening to Monday morning. A device is down for two nights and a weekend, and each morning's charge.
    'office-board': {
      ...await start(t, path.join(SOURCE, 'deploy/examples/office/board.yaml'), '--set', 'start=Wed 16:00', '--set', 'duration=114h',
          '--set', 'reporting.alarms={mean_interval: 2d, within: 10s}'),
      downtime: {median: new Between(13 * HOUR, 15 * HOUR), max: new Between(61 * HOUR, 64 * HOUR)},
    },
    // It boots as soon as the outage ends, on the charge that it has.
    'relays': {...await start(t, relaySite()), downtime: {median: new Between(2 * HOUR, 2 * HOUR + 60), max: new Between(2 * HOUR, 2 * HOUR + 60)}},
  };
  const ask = await scraping(t, Object.values(sites).map(({target}) => target), '1s');
  const both = (query) => eventually(async () => (await ask('query', {query})).result.length === 2, query);
  await both('magpie_simulated_seconds_total == 0');
  for (const {control} of Object.values(sites)) assert.equal(execute(MAGPIE, ['ctl', '--medium', control, 'resume']).status, 0);
  await both('magpie_run_state{state="finished"} == 1');

  for (const [name, {out, downtime, target}] of Object.entries(sites)) {
    const input = await (await fetch(`http://${target}/metrics`)).text();
    const checked = execute('promtool', ['check', 'metrics'], {input});
    assert.equal(checked.status, 0, checked.stdout + checked.stderr);
    const table = (file) => {
      const [header, ...rows] = fs.readFileSync(path.join(out, file), 'utf8').trim().split('\n').map((line) => line.split(','));
      return rows.map((row) => Object.fromEntries(header.map((column, i) => [column, row[i]])));
    };
    const expected = expectedPanels({
      summary: readJson(out, 'summary.json'), series: readJson(out, 'series.json'),
      readings: table('readings.csv'), received: table('received.csv'), links: table('links.csv'), downtime,
    });
    for (const panel of BOARDS.flatMap((board) => readJson(SOURCE, 'dashboards', `${board}.json`).panels)) {
      await t.test(`${name}: ${panel.title}`, async () => {
        assert.ok(expected[panel.title] !== undefined, 'nothing says what this panel should show');
        const rows = await rowsOf(panel, name, ask);
        if (panel.type === 'nodeGraph') return assertFloorPlan(rows, expected[panel.title]);
        assertShows(panel, valuesOf(panel, rows), expected[panel.title]);
      });
    }
  }
});
