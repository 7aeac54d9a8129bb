// The report of a campaign: its verdict, a curve for each measure, and how to replay what failed.
'use strict';

const plain = (value) => value.toLocaleString('en-US', {maximumSignificantDigits: 3});
/** In the order in which they are shown. `unless` names a measure that says it better. */
const MEASURES = {
  heard_ratio: {title: 'Reporters heard', words: percent, most: 1},
  yield: {title: 'Yield', words: percent, most: 1},
  worst_yield: {title: 'Yield of the worst reporter', words: percent, most: 1},
  worst_readings_per_hour: {title: 'Readings an hour, worst reporter', words: plain, unless: 'yield'},
  median_readings_per_hour: {title: 'Readings an hour, median reporter', words: plain, unless: 'yield'},
  latency_p90_s: {title: 'Latency, P90', words: duration, censoredAre: 'delivered nothing'},
  delivery_ratio: {title: 'Slots delivered', words: percent, most: 1},
  recovery_s: {title: 'Recovery time', words: duration, censoredAre: 'never recovered'},
  formation_s: {title: 'Formation time', words: duration, censoredAre: 'never formed'},
};
const isCounter = (key) => key.startsWith('counter_');
const isTime = (key) => key.endsWith('_s') && !isCounter(key);
const isShare = (key) => /yield|_ratio$/.test(key) && !isCounter(key) && !isTime(key);
const fineShare = (share) => `${rounded(100 * share)}%`;

function measureOf(key) {
  if (MEASURES[key]) return MEASURES[key];
  // A duty cycle is a percent or so, and would lie flat on an axis that goes to 100%.
  if (key === 'worst_hour_airtime_ratio') return {title: spaced(key), words: fineShare};
  return {title: spaced(key), ...(isShare(key) ? {words: percent, most: 1} : {words: plain})};
}

/** Results from before 0.3.0 do not say how many runs have each measure. */
const runsBehind = (point, key) => point[key].runs ?? point.runs - point.broken;

/** Student's interval may reach past what a measure can be. */
const interval = (key, {ci95_low: low, ci95_high: high}) =>
  (low === null ? null : [Math.max(0, low), Math.min(high, measureOf(key).most ?? Infinity)]);

function describeMeasure(key, statistics) {
  if (statistics.mean === null) return '–';
  const {words} = measureOf(key);
  const bounds = interval(key, statistics);
  return (statistics.censored > 0 ? '≥ ' : '') + words(statistics.mean) +
      (bounds ? ` (${bounds.map((bound) => words(bound)).join(' to ')})` : '');
}

const censoredRuns = (summary, key) => sum(summary.points.map((point) => point[key].censored));
const everOccurs = (summary, key) => summary.points.some((point) => point[key].mean > 0);

const isKnown = (summary, key) => summary.points.some((point) => (point[key]?.mean ?? null) !== null);
/** What a search is meant to meet on one side of its answer. */
const isMiss = (summary, failure) => summary.search && ['expectation', 'unrecovered'].includes(failure.kind);

function finding({key}, {values, state, least, misses}) {
  const where = Object.entries(values).map((entry) => `${entry.join(' ')}: `).join('');
  return where + {
    found: `The least ${key} that meets the expectations on every seed is ${least}${misses ? '' : ', or less'}.`,
    none: `No ${key} that was tried meets the expectations, up to ${misses?.value}.`,
    broken: `The search for ${key} cannot go on: a run broke.`,
    unfinished: `The search for ${key} is unfinished.`,
  }[state];
}

function searchVerdict(summary, detail) {
  const {results} = summary.search;
  const found = results.filter(({state}) => state === 'found').length;
  const bugs = summary.failures.filter((failure) => !isMiss(summary, failure)).length;
  const headline = results.length === 1 ? finding(summary.search, results[0]) :
      `${count(found)} of ${count(results.length)} searches found the least ${summary.search.key}.`;
  const bad = bugs > 0 || results.some(({state}) => state === 'none');
  return {
    tone: bad ? 'bad' : (found < results.length ? 'warn' : 'good'),
    headline: headline + (bugs > 0 ? ` ${counted(bugs, 'run')} broke, or broke a rule.` : ''),
    detail,
  };
}

function campaignVerdict(summary) {
  const expected = Object.entries(summary.expect).map(([key, value]) => {
    if (value === true) return `every run ${key}`;
    const [, side, measure] = /^(least|most)\.(.*)/s.exec(key) ?? [];
    if (side) return `${spaced(measure)} at ${side} ${measureOf(measure).words(value)}`;
    if (key.endsWith('_s')) return `${spaced(key.slice(0, -2))} ${duration(value)}`;
    return `${spaced(key)} ${/repeats|per_hour/.test(key) ? count(value) : percent(value)}`;
  });
  const detail = expected.length > 0 ? `Expected: ${expected.join('; ')}.` : 'No expectation was stated.';
  if (summary.search) return searchVerdict(summary, detail);
  const troubles = [summary.failed > 0 && `${count(summary.failed)} failed`,
    summary.broken > 0 && `${count(summary.broken)} broke`].filter(Boolean);
  const missing = summary.complete ? '' : ` ${counted(summary.planned - summary.runs, 'run')} still to do.`;
  if (troubles.length > 0) {
    return {tone: 'bad', headline: `Of ${counted(summary.runs, 'run')}, ${troubles.join(' and ')}.${missing}`, detail};
  }
  if (summary.runs === 0) return {tone: 'warn', headline: `No run is done.${missing}`, detail};
  const censored = ['formation_s', 'recovery_s'].filter((key) => censoredRuns(summary, key) > 0)
      .map((key) => ` ${count(censoredRuns(summary, key))} ${MEASURES[key].censoredAre}.`).join('');
  const unheard = summary.points.some((point) => (point.heard_ratio?.mean ?? 1) < 1) ? ' Some reporters were never heard.' : '';
  const passed = expected.length > 0 ? 'met the expectations and broke no rule' : 'broke no rule';
  const warned = summary.warnings?.length > 0 ? ` Read the ${counted(summary.warnings.length, 'warning')} below.` : '';
  return {
    tone: missing || censored || unheard || warned ? 'warn' : 'good',
    headline: `${summary.runs > 1 ? 'All ' : ''}${counted(summary.runs, 'run')} ${passed}.${unheard}${censored}${missing}${warned}`,
    detail,
  };
}

function campaignTiles(summary) {
  const span = (key) => {
    const {title, words, censoredAre} = MEASURES[key];
    const means = summary.points.map((point) => point[key].mean).filter((mean) => mean !== null).sort((a, b) => a - b);
    const censored = censoredAre ? censoredRuns(summary, key) : 0;
    return {
      label: title,
      figure: means.length === 0 ? '–' : [...new Set([means[0], means.at(-1)].map((mean) => words(mean)))].join(' to '),
      detail: censored > 0 ? `at least: ${count(censored)} ${censoredAre}` : (means.length > 1 ? 'means of the points' : 'mean'),
      tone: censored > 0 ? 'warn' : '',
    };
  };
  return [
    {label: 'Runs', figure: `${count(summary.runs)} of ${count(summary.planned)}`, detail: counted(summary.points.length, 'point')},
    ...headlineMeasures(summary).slice(0, 5).map(span),
  ];
}

const headlineMeasures = (summary) => Object.keys(MEASURES).filter((key) =>
  isKnown(summary, key) && !isKnown(summary, MEASURES[key].unless) && (key !== 'recovery_s' || everOccurs(summary, key)));

/** Evenly spaced, unless the values are numbers in one unit that a linear axis can keep apart. */
function sweepAxis(key, labels) {
  const parts = labels.map((label) => /^(-?\d+(?:\.\d+)?)\s*([a-zA-Zµ%]*)$/.exec(label));
  const numbers = parts.map((part) => (part && part[2] === parts[0]?.[2] ? Number(part[1]) : NaN));
  const sorted = [...numbers].sort((a, b) => a - b);
  const range = sorted.at(-1) - sorted[0];
  const linear = range > 0 && sorted.slice(1).every((value, i) => value - sorted[i] >= range / 25);
  const places = linear ? numbers : labels.map((_, i) => i);
  const margin = linear ? range / 12 : 0.5;
  const shortened = (label) => (label.length > 24 ? `${label.slice(0, 23)}…` : label);
  return {
    place: (label) => places[labels.indexOf(label)],
    nudge: margin / 8,
    options: {
      type: 'linear',
      min: -largest(places.map((place) => -place)) - margin,
      max: largest(places) + margin,
      title: axisTitle(key),
      afterBuildTicks(axis) {
        axis.ticks = [...places].sort((a, b) => a - b).map((value) => ({value}));
      },
      ticks: {callback: (value) => shortened(labels[places.indexOf(value)])},
    },
  };
}

const intervalBars = {
  id: 'intervalBars',
  beforeDatasetsDraw({ctx, data, scales: {x, y}}) {
    ctx.save();
    ctx.lineWidth = 1.5;
    for (const {data: points, borderColor} of data.datasets) {
      ctx.strokeStyle = borderColor;
      ctx.beginPath();
      for (const point of points.filter(({bounds}) => bounds)) {
        const middle = x.getPixelForValue(point.x);
        const [low, high] = point.bounds.map((bound) => y.getPixelForValue(bound));
        for (const [from, to] of [[[0, low], [0, high]], [[-5, low], [5, low]], [[-5, high], [5, high]]]) {
          ctx.moveTo(middle + from[0], from[1]);
          ctx.lineTo(middle + to[0], to[1]);
        }
      }
      ctx.stroke();
    }
    ctx.restore();
  },
};

/** One line for each combination of the other swept keys. */
function drawCurves(section, summary, key, across) {
  const axis = sweepAxis(across, [...new Set(summary.points.map((point) => point.values[across]))]);
  const lines = new Map();
  for (const point of summary.points.filter((each) => each[key].mean !== null)) {
    const name = summary.sweep.filter((other) => other !== across)
        .map((other) => (other === 'arm' ? point.values.arm : `${other} ${point.values[other]}`)).join(', ');
    if (!lines.has(name)) lines.set(name, []);
    lines.get(name).push(point);
  }
  const datasets = [...lines].slice(0, LINE_COLOURS.length).map(([label, points], i, drawn) => ({
    label,
    data: points.map((point) => ({
      x: axis.place(point.values[across]) + (i - (drawn.length - 1) / 2) * axis.nudge,
      y: point[key].mean,
      bounds: interval(key, point[key]),
      point,
    })).sort((a, b) => a.x - b.x),
    borderColor: LINE_COLOURS[i],
    backgroundColor: LINE_COLOURS[i],
    pointStyle: ({raw}) => (raw?.point[key].censored > 0 ? 'triangle' : 'circle'),
    pointRadius: ({raw}) => (raw?.point[key].censored > 0 ? 7 : 3.5),
    borderWidth: 1.5,
    showLine: across !== 'arm',
    clip: false,
  }));
  const {words, most} = measureOf(key);
  const top = largest(datasets.flatMap(({data}) => data.map(({y, bounds}) => bounds?.[1] ?? y)));
  const [size, unit] = isTime(key) && top > 0 ? timeUnit(top) : [];
  const chart = addChart(section, 260, {
    type: 'line',
    data: {datasets},
    options: {
      parsing: false,
      layout: {padding: {top: 8}},
      interaction: {mode: 'nearest', intersect: false},
      scales: {
        x: axis.options,
        y: {
          min: 0, max: most, suggestedMax: top,
          ticks: unit ? {stepSize: size * roundStep(top / size, 6), callback: (value) => `${rounded(value / size)} ${unit}`} :
              {callback: (value) => words(value)},
        },
      },
      plugins: {tooltip: {callbacks: {
        title: ([item]) => item && Object.entries(item.raw.point.values).map((entry) => entry.join(' ')),
        label: ({raw: {point}}) => `${describeMeasure(key, point[key])}; P95 ${words(point[key].p95)}; ` +
            `${counted(runsBehind(point, key), 'run')}, ${count(point[key].censored)} censored`,
      }}},
    },
    plugins: [intervalBars],
  });
  if (summary.sweep.length > 1) section.append(colourKey(datasets.map(({borderColor, label}) => [borderColor, label])));
  if (lines.size > datasets.length) section.append(note(`The first ${datasets.length} of ${count(lines.size)} lines.`));
  return chart;
}

function picker(words, choices, nameOf) {
  const select = element('select', {}, choices.map((choice) => element('option', {value: choice}, nameOf(choice))));
  return [select, element('label', {}, `${words} `, select, ' ')];
}

function addSweep(summary) {
  const valueCount = (key) => (key === 'arm') ? 1 : new Set(summary.points.map((point) => point.values[key])).size;
  const [across, acrossLabel] = picker('against', [...summary.sweep].sort((a, b) => valueCount(b) - valueCount(a)), String);
  const others = summary.measures.filter((key) => isKnown(summary, key) && !headlineMeasures(summary).includes(key));
  const weight = (key) => (/^(lost|counter)_/.test(key) ? sum(summary.points.map((point) => point[key].mean ?? 0)) : 0);
  const [other, otherLabel] = picker('Show', others.sort((a, b) => weight(b) - weight(a)), spaced);
  const curves = headlineMeasures(summary).map((key) => {
    const censored = censoredRuns(summary, key) > 0 && MEASURES[key].censoredAre;
    const about = `Mean and 95% interval.${censored ? ` A triangle is a lower bound: some runs ${censored}.` : ''}`;
    return {section: addSection(key, MEASURES[key].title, about), key: () => key};
  });
  const last = addSection('other', 'Any other measure', null, {wide: curves.length % 2 === 0});
  last.append(element('p', {}, otherLabel, summary.sweep.length > 1 ? acrossLabel : null));
  curves.push({section: last, key: () => other.value});
  for (const curve of curves) curve.fixed = curve.section.children.length;
  const draw = () => curves.forEach((curve) => {
    curve.chart?.destroy();
    [...curve.section.children].slice(curve.fixed).forEach((child) => child.remove());
    curve.chart = drawCurves(curve.section, summary, curve.key(), across.value);
  });
  for (const select of [across, other]) select.addEventListener('change', draw);
  draw();

  const cell = (point, key) => {
    const runs = runsBehind(point, key);
    return describeMeasure(key, point[key]) + (runs > 0 && runs < point.runs - point.broken ? `, of ${counted(runs, 'run')}` : '');
  };
  addSection('points', 'Points', 'Mean and 95% interval, without the runs that broke. points.csv has every measure.', {wide: true}).append(table([
    ...summary.sweep.map((key) => [key, (point) => point.values[key]]),
    ['Runs measured', (point) => count(point.runs - point.broken), 'number'],
    ...[['Of them failed', 'failed'], ['Broke', 'broken']].map(([heading, key]) =>
      [heading, (point) => (point[key] > 0 ? toned('bad', count(point[key])) : '0'), 'number']),
    ...headlineMeasures(summary).map((key) => [MEASURES[key].title, (point) => cell(point, key), 'number']),
  ], summary.points));
}

function addOnlyPoint(summary) {
  const [point] = summary.points;
  addSection('points', 'Measures', 'Over the runs that did not break. Measures that were always zero are left out.', {wide: true}).append(table([
    ['Measure', (key) => measureOf(key).title.toLowerCase()],
    ['Mean and 95% interval', (key) => describeMeasure(key, point[key]), 'number'],
    ['P95', (key) => measureOf(key).words(point[key].p95), 'number'],
    ['Runs', (key) => count(runsBehind(point, key)), 'number'],
    ['Censored runs', (key) => count(point[key].censored), 'number'],
  ], summary.measures.filter((key) => everOccurs(summary, key) || headlineMeasures(summary).includes(key))));
}

function addSearch(summary) {
  const {search} = summary;
  const section = addSection('search', 'The runs on either side', `Searched from ${search.from} to ${search.to}.`, {wide: true});
  const shown = (run, key) => (run[key] === null ? '–' : MEASURES[key].words(run[key]));
  for (const result of search.results.slice(0, 40)) {
    if (search.results.length > 1) section.append(element('p', {}, finding(search, result)));
    section.append(table([
      [search.key, (run) => run.values[search.key]],
      ['Seed', (run) => run.seed, 'number'],
      ...headlineMeasures(summary).slice(0, 4).map((key) => [MEASURES[key].title, (run) => shown(run, key), 'number']),
      ['Verdict', (run) => (run.status === 'failed' ? toned('bad', `Run ${run.run}: ${run.failure}`) : 'meets them')],
    ], [result.misses, result.meets].flatMap((side) => side?.runs.slice(0, 100) ?? [])));
  }
}

function addFailures(summary) {
  const failures = summary.failures.filter((failure) => !isMiss(summary, failure));
  if (failures.length === 0) return;
  addSection('failures', 'Failures', 'Each is saved as a manifest.', {wide: true}).append(table([
    ['Run', (failure) => failure.run, 'number'],
    ['Kind', (failure) => toned('bad', failure.kind)],
    ['What, and how to replay it', (failure) => [failure.what, element('br'), element('code', {}, failure.replay)]],
    ['Faults kept', (failure) => `${failure.faults_kept} of ${failure.faults}`, 'number'],
  ], failures));
}

function addRunWarnings(summary) {
  if (!(summary.warnings?.length > 0)) return;
  addSection('warnings', 'Warnings', 'Each is worded as in its first run. runs.csv has those of every run.', {wide: true}).append(table([
    ['Runs', ({runs}) => `${count(runs)} of ${count(summary.runs)}`, 'number'],
    ['First', (warning) => warning.first_run, 'number'],
    ['Warning', ({warning}) => warning],
  ], summary.warnings));
}

drawReport((summary) => {
  const varied = summary.sweep.length > 0 ? `${summary.search ? 'searches' : 'sweeps'} ${summary.sweep.join(', ')}` : 'no sweep';
  addHeader(summary.name, ['campaign', varied, ...(summary.program ? [`magpie ${summary.program.version}`] : [])]);
  addVerdict(campaignVerdict(summary), campaignTiles(summary));
  addRunWarnings(summary);
  if (summary.search) addSearch(summary);
  if (summary.runs > 0) (summary.sweep.length > 0 ? addSweep : addOnlyPoint)(summary);
  addFailures(summary);
});
