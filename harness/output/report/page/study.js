// The page of a study: each figure as a plot and a table, with the reference values beside ours.
'use strict';

const distinct = (values) => [...new Set(values)];
const figureNumber = (value) => (value === null ? '' : rounded(value, 4));

/** Ours as bars or a line, and the reference values as diamonds of the same colour. */
function figureDatasets(figure, labels) {
  const names = distinct(figure.points.map((point) => point.series));
  return names.flatMap((name, index) => {
    const colour = LINE_COLOURS[index % LINE_COLOURS.length];
    const points = figure.points.filter((point) => point.series === name);
    // Chart.js gives each series an equal share of the middle 80% of a category.
    const place = (point) => (labels ? labels.indexOf(point.x) + 0.8 * ((index + 0.5) / names.length - 0.5) : Number(point.x));
    const ours = {
      label: name,
      backgroundColor: labels ? `${colour}99` : colour,
      borderColor: colour,
      data: labels ? labels.map((label) => points.find((point) => point.x === label)?.value ?? null) :
                     points.map((point) => ({x: place(point), y: point.value})),
      ...(figure.plot === 'distribution' && {stepped: true, pointRadius: 0}),
    };
    const theirs = points.filter((point) => point.reference !== null);
    return theirs.length === 0 ? [ours] : [ours, {
      type: 'scatter',
      label: `${name} (${figure.reference})`,
      xAxisID: labels ? 'place' : 'x',
      order: -1,
      backgroundColor: colour,
      borderColor: INK,
      pointStyle: 'rectRot',
      pointRadius: 6,
      data: theirs.map((point) => ({x: place(point), y: point.reference})),
    }];
  });
}

function addFigureChart(section, figure) {
  const labels = figure.plot.endsWith('bars') ? distinct(figure.points.map((point) => point.x)) : undefined;
  const xType = figure.plot === 'distribution' ? 'logarithmic' : 'linear';
  const values = figure.points.flatMap((point) => [point.value, point.reference]).filter((value) => value > 0);
  // A bar on a logarithmic axis needs a floor below the least value.
  const yAxis = figure.plot.startsWith('log') ?
    {type: 'logarithmic', min: 10 ** Math.floor(Math.log10(Math.min(...values) * 0.9))} : {beginAtZero: true};
  addChart(section, 300, {
    type: labels ? 'bar' : 'line',
    data: {labels, datasets: figureDatasets(figure, labels)},
    options: {
      elements: {line: {borderWidth: 2}},
      scales: {
        x: {type: labels ? 'category' : xType, title: axisTitle(figure.x_label)},
        y: {...yAxis, title: axisTitle(figure.y_label)},
        ...(labels && {place: {type: 'linear', axis: 'x', display: false, offset: false, min: -0.5, max: labels.length - 0.5}}),
      },
    },
  });
}

function addFigure(figure) {
  const section = addSection(figure.id, figure.title, figure.method);
  const compared = figure.points.some((point) => point.reference !== null);
  addFigureChart(section, figure);
  const key = distinct(figure.points.map((point) => point.series))
      .map((name, index) => [LINE_COLOURS[index % LINE_COLOURS.length], name]);
  section.append(colourKey(key), note(compared ? `◆ ${figure.reference} · ` : '', `figures/${figure.id}.csv`));
  if (figure.plot === 'distribution') return;
  section.append(element('details', {}, element('summary', {}, 'Values'), table([
    ['Series', (point) => point.series],
    [figure.x_label, (point) => point.x],
    [figure.y_label, (point) => figureNumber(point.value), 'number'],
    ['95% interval', (point) => (point.low === null ? '' : `${figureNumber(point.low)} to ${figureNumber(point.high)}`), 'number'],
    ...(compared ? [[figure.reference, (point) => figureNumber(point.reference), 'number']] : []),
  ], figure.points)));
}

function studyVerdict(summary) {
  if (summary.invariant_violations > 0) {
    return {tone: 'bad', headline: counted(summary.invariant_violations, 'invariant violation'), detail: 'violation.yaml is the run with the first.'};
  }
  if (!summary.complete) return {tone: 'warn', headline: 'The study has not ended', detail: 'These are the experiments that had.'};
  const detail = summary.quick ? 'A quick study has too few trials for its figures to be quoted.' : '';
  return {tone: 'good', headline: 'The study ended with no invariant violated', detail};
}

drawReport((summary) => {
  addHeader(`Study: ${summary.name}`, [summary.quick ? 'quick' : 'full', `from seed ${summary.seed}`, 'synthetic scenarios']);
  addVerdict(studyVerdict(summary), [
    {label: 'Emulations', figure: count(summary.emulations), detail: `${duration(summary.simulated_s)} in all`},
    {label: 'Experiments', figure: count(summary.experiments.length), detail: `in ${duration(sum(summary.experiments.map((each) => each.wall_s)))}`},
  ]);
  for (const experiment of summary.experiments) {
    addSection(experiment.name, experiment.about, `magpie study ${experiment.name}`, {wide: true});
    experiment.figures.forEach(addFigure);
  }
});
