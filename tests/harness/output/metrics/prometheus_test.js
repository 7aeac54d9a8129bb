// Real Prometheus scrapes a medium and two workers through a run with faults, as dashboards/watch.sh starts them.
'use strict';

const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const {test} = require('node:test');

const {MAGPIE, SOURCE, background, eventually, execute, readJson, results, scratch, yamlFile} = require('../../../support/magpie');
const {asking, scraping} = require('../../../support/prometheus');

const MANIFEST = {
  name: 'watched',
  duration: '10min',
  reporters: 6,
  reporting: {every: '5s'},
  harvest: {power: '2mW'},
  medium: {loss: 0.02, duty_cycle: '10%'},
  faults: [
    {at: '4min', kind: 'rtc_loss', nodes: [3]},
    {at: '5min', kind: 'sink_outage', for: '1min'},
    {at: '6min', kind: 'blackout', nodes: [5], for: '1min'},
  ],
};

/** [PromQL, its value in summary.json] for each figure that both have. */
function figuresOf(summary) {
  const each = (object, query) => Object.entries(object).map(([key, value]) => [query(key), value]);
  return [
    ['magpie_simulated_seconds_total', summary.simulated_s],
    ['magpie_reporters_heard', summary.service.reporters_heard],
    ['magpie_periods_due_total', summary.service.due],
    ['magpie_yield_ratio{hours="all"}', summary.service.yield],
    ['magpie_worst_reporter_id', summary.service.worst.id],
    ['magpie_latency_seconds{statistic="median"}', summary.service.latency_s.median],
    ...each(summary.service.missing, (reason) => `magpie_periods_missing{reason="${reason}"}`),
    ['magpie_windows_total', summary.windows],
    ['magpie_formation_seconds', summary.formation.time_s],
    ['magpie_components', summary.tree.components],
    ['magpie_cycle_seconds', summary.collection.cycle_s],
    ['sum(magpie_slots_total)', summary.collection.opportunities],
    ['magpie_slots_total{outcome="delivered"}', summary.collection.delivered],
    ['magpie_reading_latency_seconds_sum / magpie_reading_latency_seconds_count', summary.readings.latency_mean_s],
    ['magpie_delivery_interval_seconds_count', summary.collection.delivered - summary.reporters],
    ['sum(magpie_device_brownouts_total)', summary.brownouts],
    ['sum(magpie_worker_devices)', summary.reporters],
    ['sum(magpie_faults_active)', 0],
    ...each(summary.collection.lost, (cause) => `magpie_slots_total{cause="${cause}"}`),
    ...['taken', 'delivered', 'repeated', 'dropped'].map((key) => [`magpie_readings_${key}_total`, summary.readings[key]]),
    ...each(summary.energy.by_use_j, (use) => `magpie_energy_consumed_joules_total{use="${use}"}`),
    ...['harvested', 'consumed', 'leaked', 'spilled'].map((flow) =>
      [`sum(magpie_energy_${flow}_joules_total)`, summary.energy[`${flow}_j`]]),
    ...['wake', 'main'].flatMap((radio) =>
      each(summary.frames[radio].fates, (fate) => `magpie_frames_total{radio="${radio}", fate="${fate}"}`)),
    ...['brownouts', 'alignments', 'realignments', 'clock_losses', 'torn_writes', 'false_wakes', 'invariant_violations']
        .map((key) => [`magpie_${key}_total`, summary[key]]),
    ...summary.faults.flatMap((fault) => [
      [`magpie_fault_strikes_total{kind="${fault.kind}"}`, fault.strikes],
      [`magpie_fault_recovery_seconds{kind="${fault.kind}"}`, fault.recovery_s],
      [`magpie_fault_slots_lost_total{kind="${fault.kind}"}`, fault.slots_lost],
    ]),
    ...summary.nodes.flatMap((node) => [
      [`magpie_device_slots_total{device="${node.id}", outcome="delivered"}`, node.delivered],
      [`magpie_device_consumed_joules_total{device="${node.id}"}`, node.consumed_j],
    ]),
  ];
}

/** Every query of the dashboard returns data for the run or campaign of that name. */
async function assertFilled(file, name, ask, start) {
  const board = readJson(SOURCE, 'dashboards', file);
  const filled = (text) => text.replace(/\$run|\$campaign/g, name).replaceAll('$device', '.+')
      .replaceAll('$__rate_interval', '8s');
  for (const {expr} of [...board.panels.flatMap((panel) => panel.targets), ...board.annotations.list ?? []]) {
    const {result} = await ask('query_range', {query: filled(expr), start, end: Date.now() / 1000, step: 0.5});
    assert.ok(result.some(({values}) => values.some(([, value]) => Number.isFinite(Number(value)))), expr);
  }
  for (const {query} of board.templating.list.filter(({type}) => type === 'query')) {
    const [, series, label] = /^label_values\((.*), (\w+)\)$/.exec(filled(query));
    assert.notEqual((await ask(`label/${label}/values`, {'match[]': series})).length, 0, query);
  }
}

test("Prometheus fills a campaign's dashboard", async (t) => {
  const [out, start] = [scratch(), Date.now() / 1000];
  const plan = {name: 'swept', manifest: {...MANIFEST, duration: '2min', faults: []}, sweep: {'medium.loss': [0, 0.1]}, seeds: 2};
  const campaign = background(t, MAGPIE, ['campaign', yamlFile(plan), '--out', out, '--metrics', '127.0.0.1:0', '--metrics-hold', '4min']);
  const [, target] = await campaign.says(/metrics at http:..([\d.:]+)[^]*holding/);
  const ask = await scraping(t, [target], '1s');
  const query = 'magpie_campaign_point_mean_ratio{measure="yield"} and count_over_time(magpie_campaign_point_mean_ratio[1m]) > 1';
  const yields = await eventually(async () => {
    const {result} = await ask('query', {query});
    return result.length > 0 && result.sort((a, b) => a.metric.point.localeCompare(b.metric.point));
  }, 'two scrapes');
  assert.deepEqual(yields.map(({metric}) => metric.point), ['0 medium.loss=0', '1 medium.loss=0.1']);
  const [header, ...rows] = fs.readFileSync(path.join(out, 'runs.csv'), 'utf8').trim().split('\n').map((line) => line.split(','));
  const yieldOf = (run) => Number(rows[run][header.indexOf('yield')]);
  // The table has at least six digits.
  yields.forEach(({value}, point) => assert.ok(Math.abs(value[1] - (yieldOf(2 * point) + yieldOf(2 * point + 1)) / 2) < 1e-5));
  await assertFilled('campaign.json', plan.name, ask, start);
});

test('Prometheus watches a run on two workers', async (t) => {
  const out = scratch();
  const watch = background(t, path.join(SOURCE, 'dashboards', 'watch.sh'),
      [yamlFile(MANIFEST), '--out', out, '--speed', '60', '--port', '0', '--no-grafana']);
  const [, server] = await watch.says(/Prometheus +(http:\/\/127\.0\.0\.1:\d+)/);
  const start = Date.now() / 1000;
  const ask = asking(server);
  const valueOf = async (query) => {
    const {result} = await ask('query', {query});
    assert.equal(result.length, 1, query);
    return Number(result[0].value[1]);
  };
  await eventually(() => valueOf('magpie_run_state{state="running"} == bool 0'), 'the end of the run');
  const summary = readJson(out, 'summary.json');

  await t.test('promtool finds nothing to object to, on any of the three', async () => {
    const {activeTargets} = await ask('targets', {});
    assert.equal(activeTargets.length, 3);
    for (const {scrapeUrl} of activeTargets) {
      const input = await (await fetch(scrapeUrl)).text();
      assert.match(input, /^magpie_/m);
      const {status, stdout, stderr} = execute('promtool', ['check', 'metrics'], {input});
      assert.deepEqual([status, stdout + stderr], [0, '']);
    }
  });

  await t.test('the final counters equal summary.json', async () => {
    assert.ok(summary.complete && summary.brownouts > 0 && summary.collection.lost.sink_outage > 0);
    for (const [query, expected] of figuresOf(summary)) {
      const value = await valueOf(query);
      assert.ok(Math.abs(value - expected) <= 1e-12 * expected, `${query} is ${value}, not ${expected}`);
    }
  });

  await t.test('the gauges followed the run', async () => {
    assert.equal(await valueOf('max_over_time(magpie_components[1h])'), MANIFEST.reporters);
    assert.equal(await valueOf('magpie_speed_target_ratio'), 60);
    const error = await valueOf('max_over_time(magpie_clock_error_max_seconds[1h])');
    assert.ok(error > 0 && error < 0.005, `a clock error of ${error} s is none, or more than half the guard`);
  });

  await t.test('every query of every dashboard returns data', async () => {
    const files = fs.readdirSync(path.join(SOURCE, 'dashboards')).filter((file) => file.endsWith('.json') &&
        !['campaign.json', 'site.json'].includes(file));
    assert.equal(files.length, 5);
    for (const file of files) await assertFilled(file, MANIFEST.name, ask, start);
  });

  await t.test('it has loaded the alert rules', async () => {
    assert.ok((await ask('rules', {})).groups.some(({rules}) => rules.some(({name}) => name === 'MagpieRuleBroken')));
  });

  await t.test('the digest is that of a run that nobody watched', () => {
    assert.equal(summary.digest, readJson(results('run', MANIFEST), 'summary.json').digest);
  });

  await t.test('the live view stays open, and shows the finished run', async () => {
    const [, view, query] = await watch.says(/Live view +(\S+)\/(\?token=\w+)/);
    await eventually(async () => (await (await fetch(`${view}/marks${query}`)).json()).subject === 'replay', 'the replay');
  });

  await t.test('ending the script ends Prometheus', async () => {
    assert.equal(await watch.stop(), 130);
    await assert.rejects(fetch(server));
  });
});
