// Opens reports in headless Chromium. CHROMIUM names the browser if it is not `chromium` on the PATH.
'use strict';

const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const {after, test} = require('node:test');
const {pathToFileURL} = require('node:url');

const {launchChromium} = require('../../../support/chromium');
const {magpie, readJson, results} = require('../../../support/magpie');

const HOSTILE = '<script>alert(1)</script>';
const SMALL = {duration: '6min', reporters: 5, harvest: {power: '2mW'}};
const FAULTED = {...SMALL, faults: [{at: '4min', kind: 'sink_outage', for: '30s'}]};

const launched = launchChromium();
after(async () => (await launched).close());

/** Calls `look` on the drawn report, which must have caused no error, dialog or request. */
async function withReport(out, look) {
  const page = await (await launched).newPage();
  page.setDefaultTimeout(120_000);
  const url = pathToFileURL(path.join(out, 'report.html')).href;
  const troubles = [];
  page.on('console', (message) => troubles.push(message.text()));
  page.on('pageerror', (error) => troubles.push(error.stack));
  page.on('request', (request) => request.url() === url || troubles.push(request.url()));
  page.on('dialog', (dialog) => troubles.push(dialog.message()) && dialog.dismiss());
  await page.goto(url);
  assert.deepEqual(troubles, []);
  assert.equal(await page.getAttribute('body', 'data-drawn'), 'true');
  assert.doesNotMatch(await page.innerText('main'), /NaN|undefined|null|Infinity|\[object/);
  await look(page);
  assert.deepEqual(troubles, []);
  await page.close();
}

const sectionsOf = (page) => page.$$eval('section', (sections) => sections.map(({id}) => id));
const headlineOf = (page) => page.innerText('#verdict h2');

test('a run shows its verdict first, then every chart', async () => {
  const out = results('run', FAULTED);
  const {collection} = readJson(out, 'summary.json');
  await withReport(out, async (page) => {
    assert.deepEqual(await sectionsOf(page), ['verdict', 'yield', 'outlook', 'assumed', 'delivery', 'losses', 'faults',
      'formation', 'state', 'tree', 'topology', 'slots', 'voltage', 'weakest', 'energy']);
    const share = Number((collection.delivery_ratio * 100).toFixed(1));
    assert.match(await headlineOf(page), /^All 5 reporters were heard: [\d,]+ readings an hour/);
    assert.match(await page.innerText('#verdict'), new RegExp(`formed in .* and delivered ${share}% of the slots.* It recovered`));
    assert.match(await page.innerText('#losses'), new RegExp(`sink outage[^]*\\s${collection.lost.sink_outage}\\s`));
    const coloured = await page.$$eval('canvas', (canvases) => canvases.map((canvas) => {
      const {data} = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
      return data.some((red, i) => i % 4 === 0 && data[i + 3] === 255 && Math.abs(red - data[i + 1]) > 25);
    }));
    assert.deepEqual(coloured, Array(9).fill(true));
  });
});

test('a result on a first charge is not green, and shows its warnings, groups and assumed figures', async () => {
  const out = results('run', {
    duration: '2h', reporters: 2, reporting: {every: '5min'}, protocol: {extensions: 'all'}, sink: {always_ready: true},
    hardware: {profile: 'board', store: 'pb-1f', v_initial: '3.6V'}, harvest: {light: '0lx'}, nodes: [{ids: [1], group: HOSTILE}],
  });
  await withReport(out, async (page) => {
    assert.match(await headlineOf(page), /^This result is not sustainable: it leans on the first charge of 2 devices/);
    assert.match(await page.getAttribute('#verdict', 'class'), /warn/);
    assert.match(await page.innerText('#site-warnings'), /budget cannot balance/);
    assert.ok((await page.innerText('#groups')).includes(HOSTILE));
    assert.match(await page.innerText('#outlook'), /−100%\s+runs out/);
    assert.match(await page.innerText('#assumed'), /aem10941\s+quiescent\s+400nA/);
  });
});

test('a site shows its floors, its nights and why readings are missing, and no slots if it has none', async () => {
  const out = results('run', {
    duration: '1h', reporters: 3, start: 'Mon 07:40', reporting: {every: '1min'}, protocol: {name: 'aloha'},
    harvest: {power: '200uW', hours: '08:00-18:00'},
    sinks: [{always_ready: true}, {always_ready: true, position: ['9m', '0m', '4m']}],
    medium: {positions: [['0m', '0m'], ['3m', '2m'], ['6m', '2m', '4m'], ['50km', '0m']], floors: {height: '3m', loss: '10dB'}},
  });
  await withReport(out, async (page) => {
    assert.deepEqual(await sectionsOf(page), ['verdict', 'site-warnings', 'plan', 'yield', 'missing', 'outlook', 'assumed',
      'state', 'voltage', 'weakest', 'energy']);
    assert.match(await headlineOf(page), /^2 of 3 reporters were heard, and 4\d.*% of the readings due arrived \(6\d.*% in lit hours\)/);
    assert.match(await page.innerText('#verdict'), /1 reporter cannot reach any sink: 3\./);
    assert.doesNotMatch(await page.innerText('main'), /slot|formed|tree/i);
    assert.deepEqual(await page.locator('#plan h3').allInnerTexts(), ['Floor 0: 1 of 2 reporters heard', 'Floor 1: 1 of 1 reporter heard']);
    assert.match(await page.innerText('#missing'), /out of reach[^]*?\s60\s[^]*dark[^]*?\s40\s/);
    assert.match(await page.innerText('#yield'), /dark hours/);
  });
});

test("a floor plan has each reporter's route and link margin, and the places that no sink covers", async () => {
  const out = results('run', {
    duration: '1min', reporters: 2, harvest: {power: '2mW'}, sink: {always_ready: true}, protocol: {name: 'aloha'},
    medium: {
      positions: [['0m', '0m'], ['10m', '0m'], ['1000m', '0m']],
      path_loss: {tx_power: '0dBm', reference_loss: '40dB', exponent: 3, main_sensitivity: '-100dBm'},
    },
  });
  // 40 dB + 30 log10(d) leaves 30 dB at 10 m, nothing at 100 m, and lacks 30 dB at 1 km.
  const {routes, coverage} = readJson(out, 'series.json');
  assert.deepEqual(routes, [{next: 0, relayed: 0, margin_db: 30}, {relayed: 0, margin_db: -30}]);
  const [, column] = coverage.floors[0].gaps.find(([row]) => row === Math.floor(-coverage.bottom_m / coverage.step_m));
  assert.ok(Math.abs(coverage.left_m + column * coverage.step_m - 100) <= coverage.step_m);
  await withReport(out, async (page) => {
    await page.selectOption('#plan select', 'link margin');
    assert.match(await page.innerText('#plan'), /below the sensitivity[^]*last route[^]*no sink hears from here[^]*-30 dB at reporter 2, 30 dB at/);
  });
});

test('faults that strike close together all keep their labels', async () => {
  const faults = [['rtc_loss', '180s'], ['write_cut', '181s'], ['storage_corruption', '182s']].map(([kind, at]) => ({kind, at, nodes: [2]}));
  await withReport(results('run', {...SMALL, faults}), async (page) => {
    const labels = await page.$eval('#yield canvas', (canvas) =>
      Chart.getChart(canvas).config.plugins.find(({id}) => id === 'timeMarks').labels());
    assert.deepEqual(labels, ['rtc loss', 'write cut', 'storage corruption']);
  });
});

test('the map and the picker choose whose voltage is shown', async () => {
  await withReport(results('run', FAULTED), async (page) => {
    const position = await page.$eval('#slots canvas', (canvas) => {
      const {x, y} = Chart.getChart(canvas).scales;
      return {x: x.getPixelForValue(255), y: y.getPixelForValue(4)};
    });
    await page.click('#slots canvas', {position});
    await page.waitForFunction(() => /--device 4 --from 25\ds/.test(document.querySelector('#voltage code').textContent));
    assert.match(await page.innerText('#slots'), /Device 4, .*lost \(sink outage\)/);
    await page.fill('#device', '0');
    assert.match(await page.innerText('#voltage'), /The sink harvests 10\smW/);
  });
});

test('a name that is markup stays text', async () => {
  const name = `${HOSTILE}<!--<script>`;
  for (const out of [results('run', {...SMALL, name}), results('campaign', {name, manifest: SMALL, seeds: 2})]) {
    assert.ok(!fs.readFileSync(path.join(out, 'report.html'), 'utf8').includes(HOSTILE));
    await withReport(out, async (page) => assert.equal(await page.innerText('h1'), name));
  }
});

test('a run that never formed names the reporter that is to blame', async () => {
  await withReport(results('run', {...SMALL, nodes: [{ids: [4], harvest: {power: '1uW'}}]}), async (page) => {
    assert.equal(await headlineOf(page), 'No reading arrived in 6 min.');
    assert.match(await page.innerText('#verdict'), /never formed: 5 reporters ended in 2 components, and no sink/);
    assert.match(await page.innerText('#verdict'), /1 reporter never reached the boot voltage: 4\./);
  });
});

test('runs at the edges are drawn', async () => {
  const chain = [0, 1, 2].map((id) => [id, id + 1]);
  for (const manifest of [
    {duration: '1ms', reporters: 1},
    {...SMALL, reporters: 1, sink: {always_ready: true}, seed: '18446744073709551615'},
    {...SMALL, reporters: 3, medium: {topology: 'links', links: chain, hidden: [[1, 3]]}},
    {...SMALL, protocol: {name: 'coordinator'}},
    {...SMALL, faults: [{at: '3min', kind: 'rtc_loss', nodes: [2], every: '1s'}, {at: '6min', kind: 'sink_outage'}]},
  ]) {
    await withReport(results('run', manifest), async (page) =>
      assert.ok((await page.innerText('header')).includes(`seed ${manifest.seed ?? 1} `)));
  }
});

test('violations and an early end come before all else, with or without series', async () => {
  const out = results('run', SMALL);
  const violations = [{rule: 'unique_slots', time_s: 1, device: 2, what: HOSTILE}];
  const broken = {complete: false, ending: 'broken', error: HOSTILE, invariant_violations: 1, violations};
  fs.writeFileSync(path.join(out, 'summary.json'), JSON.stringify({...readJson(out, 'summary.json'), ...broken}));
  fs.rmSync(path.join(out, 'series.json'));
  assert.match(magpie('report', out).stderr, /series\.json.*only totals/);
  await withReport(out, async (page) => {
    assert.equal(await headlineOf(page), 'The checker found 1 violation.');
    assert.ok((await page.innerText('#verdict')).includes(`ended early (broken: ${HOSTILE})`));
    assert.ok((await page.innerText('#violations')).includes(HOSTILE));
  });
});

test("a campaign's report names its arms, plots any measure and shows its runs' warnings", async () => {
  const arms = {'<b>dark</b>': {nodes: [{ids: [4], harvest: {power: '1uW'}}]}, 'lit': {}};
  const out = results('campaign', {manifest: SMALL, arms, sweep: {'medium.loss': [0, 0.1]}, expect: {most: {brownouts: 1000}}});
  const summary = readJson(out, 'summary.json');
  await withReport(out, async (page) => {
    assert.match(await page.innerText('#verdict'), /Read the .*warnings? below[^]*brownouts at most 1,000/);
    assert.match(await page.innerText('#warnings'), /2 of 4/);
    assert.ok((await page.innerText('#warnings')).includes(summary.warnings[0].warning));
    await page.selectOption('#other label:first-child select', 'energy_radio_tx_j');
    const curves = await page.$eval('#other canvas', (canvas) =>
      Chart.getChart(canvas).data.datasets.map(({label, data}) => [label, data.map(({y}) => y)]));
    assert.deepEqual(curves, Object.keys(arms).map((arm) =>
      [arm, summary.points.filter(({values}) => values.arm === arm).map((point) => point.energy_radio_tx_j.mean)]));
  });
});

test('a campaign shows curves with their intervals, and how to replay a failure', async () => {
  const sweep = {'faults.0.for': ['10s', '20s', '60s'], 'medium.loss': [0, 0.1]};
  const out = results('campaign', {manifest: FAULTED, sweep, seeds: 2, expect: {least_delivery: 0.85}}, {status: 1});
  const summary = readJson(out, 'summary.json');
  await withReport(out, async (page) => {
    assert.equal(await headlineOf(page), `Of 12 runs, ${summary.failed} failed.`);
    assert.ok((await page.innerText('#failures')).includes(summary.failures[0].replay));
    const curves = () => page.$eval('#delivery_ratio canvas', (canvas) =>
      Chart.getChart(canvas).data.datasets.map(({data}) => data.map(({y, bounds}) => [y, bounds[0]])));
    const lossless = summary.points.filter(({values}) => values['medium.loss'] === '0');
    assert.deepEqual((await curves())[0], lossless.map(({delivery_ratio: {mean, ci95_low: low}}) => [mean, Math.max(0, low)]));
    await page.selectOption('#other label:last-child select', 'medium.loss');
    assert.deepEqual((await curves()).map((curve) => curve.length), [2, 2, 2]);
  });
});
