// Energy: one device's voltage against its thresholds, the weakest reporters, and where the harvest went.
'use strict';

const THRESHOLDS = ['boot, handshake', 'wake-up frame', 'radio on', 'radio off', 'brownout'];

/** The three middle levels of Eq. (6) are MagPie's gates. Any device boots and browns out. */
const HARDWARE_LEVELS = ['boot', null, null, null, 'brownout'];

/** A plugin that draws the levels that have a name, and keeps their labels apart. */
const thresholdLines = (levels, names) => ({
  id: 'thresholds',
  afterDatasetsDraw({ctx, chartArea: area, scales: {y}}) {
    ctx.save();
    Object.assign(ctx, {font: `11px ${Chart.defaults.font.family}`, textBaseline: 'middle'});
    let labelY = -Infinity;
    levels().forEach((millivolts, i) => {
      if (!names[i]) return;
      const lineY = y.getPixelForValue(millivolts / 1000);
      labelY = Math.max(lineY, labelY + 13);
      ctx.fillStyle = ctx.strokeStyle = i === THRESHOLDS.length - 1 ? RED : FAINT;
      ctx.setLineDash([5, 4]);
      ctx.beginPath();
      ctx.moveTo(area.left, lineY);
      ctx.lineTo(area.right, lineY);
      ctx.lineTo(area.right + 12, labelY);
      ctx.stroke();
      ctx.fillText(`${(millivolts / 1000).toFixed(2)} V ${names[i]}`, area.right + 15, labelY);
    });
    ctx.restore();
  },
});

/** Returns choose(id, from, until), which shows that device. */
function addVoltage(summary, series) {
  const {voltage} = series;
  const gated = summary.protocol.startsWith('magpie');
  const section = addSection('voltage', gated ? 'Voltage against the five thresholds' : 'Voltage',
      `The lowest and highest voltage seen in each ${duration(voltage.step_s)}: ` +
      'before radio commands, at boots and brownouts, and in periodic readings.', {wide: true});
  const picker = element('input', {type: 'number', min: 0, max: voltage.brownouts.length - 1, id: 'device'});
  const about = element('span', {class: 'note'});
  section.append(element('p', {}, element('label', {}, 'Device ', picker), ' ', about));

  let shown = weakestFirst(summary)[0].id;
  const options = overTime(voltage, summary.simulated_s, {title: axisTitle('V'), ticks: {includeBounds: false}},
      {label: (item) => `${item.dataset.label}: ${item.raw.y.toFixed(3)} V`});
  options.layout.padding.right = 160;
  options.elements.line = {borderWidth: 1.2};
  options.plugins.tooltip.callbacks.title = ([item]) => item && columnSpan(voltage, item.raw.column);
  const line = {data: [], borderColor: BLUE, backgroundColor: `${BLUE}40`};
  const chart = addChart(section, 320, {
    type: 'line',
    data: {datasets: [{...line, label: 'highest', fill: '+1'}, {...line, label: 'lowest'}]},
    options,
    plugins: [thresholdLines(() => voltage.thresholds_mv[shown], gated ? THRESHOLDS : HARDWARE_LEVELS), faultMarks(summary, series)],
  });
  const command = element('code');
  section.append(note('Everything that it did: ', command));

  const show = (id, from = 0, until = Math.min(60, summary.simulated_s)) => {
    shown = id;
    picker.value = id;
    [voltage.high_mv[id], voltage.low_mv[id]].forEach((row, i) => {
      chart.data.datasets[i].data = row.flatMap((millivolts, column) =>
        (millivolts < 0 ? [] : {x: columnStart(voltage, column + 0.5), y: millivolts / 1000, column}));
    });
    // A store may start empty. Unless it matters later, that would squeeze the thresholds together.
    const levels = voltage.thresholds_mv[id].map((millivolts) => millivolts / 1000);
    const later = chart.data.datasets[1].data.filter(({x}) => x > summary.simulated_s / 10);
    const lowest = Math.min(levels.at(-1) - 0.1, ...later.map(({y}) => y));
    const highest = Math.max(levels[0], ...chart.data.datasets[0].data.map(({y}) => y));
    Object.assign(chart.options.scales.y, {min: Math.floor(lowest * 5) / 5, max: Math.ceil(highest * 10 + 0.5) / 10});
    chart.update();
    const sink = (summary.sinks ?? [summary.sink]).find((each) => each.id === id);
    const sinks = sinkIds(summary).length > 1 ? ` The sinks are devices ${listed(sinkIds(summary))}.` : ' The sink is device 0.';
    const {label} = sink ?? summary.nodes[id - 1];
    about.textContent = `${label ? `${label}. ` : ''}${sink ? 'The sink harvests' : 'Harvests'} ${meanHarvest(summary, sink ?? summary.nodes[id - 1])}; ` +
        `${counted(voltage.brownouts[id], 'brownout')}.${sink ? '' : sinks}`;
    command.textContent = `magpie timeline DIR --device ${id} --from ${Math.floor(from)}s --to ${Math.ceil(until)}s`;
  };
  picker.addEventListener('input', () => picker.value !== '' && picker.checkValidity() && show(picker.valueAsNumber));
  show(shown);
  return (...choice) => {
    show(...choice);
    section.scrollIntoView({block: 'nearest'});
  };
}

function addWeakest(summary, series, choose) {
  const link = ({id, label}) => {
    const button = element('button', {}, label ? `${id} (${label})` : id);
    button.addEventListener('click', () => choose(id));
    return button;
  };
  const mainLoss = ({id}) => {
    const slots = series.slots?.lost_by_cause[id - 1] ?? [];
    const cause = largest(slots) > 0 && series.causes[slots.indexOf(largest(slots))];
    return cause ? [swatch(causeColour(cause)), spaced(cause)] : '–';
  };
  const [{name, share}] = yardsticks(summary);
  const mainReason = (node) => {
    const [[reason] = []] = rankedLosses(hasNights(summary) ? node.missing_lit : node.missing);
    return reason ? [swatch(MISSING[reason]?.[0] ?? GREY), spaced(reason)] : '–';
  };
  const byRate = summary.service && !isPeriodic(summary);
  addSection('weakest', 'Weakest reporters', `By their ${name}, then by their harvest.`)
      .append(table([
        ['Device', link],
        byRate ? ['An hour', (node) => hourly(perHour(summary, node)), 'number'] :
            ['Delivered', (node) => (share(node) === null ? '–' : percent(share(node))), 'number'],
        ...(isPeriodic(summary) ? [['Main reason', mainReason]] : []),
        ...(hasSlots(summary) && !isPeriodic(summary) ? [['Main loss', mainLoss]] : []),
        ['Harvest', (node) => meanHarvest(summary, node), 'number'],
        ['Brownouts', ({id}) => count(series.voltage.brownouts[id]), 'number'],
      ], weakestFirst(summary).slice(0, 10)));
}

function addEnergy(summary, {wide}) {
  const {energy} = summary;
  const section = addSection('energy', 'Energy by use',
      `Of ${scaled(energy.harvested_j, 'J')} harvested, ${scaled(energy.consumed_j, 'J')} was consumed, ` +
      `${scaled(energy.spilled_j, 'J')} spilled from full stores and ${scaled(energy.leaked_j, 'J')} leaked.`, {wide});
  const uses = Object.entries(energy.by_use_j).sort((a, b) => b[1] - a[1]);
  if (!(energy.consumed_j > 0)) return;
  addChart(section, 280, {
    type: 'bar',
    data: {labels: uses.map(([use]) => spaced(use)), datasets: [{data: uses.map(([, joules]) => joules), backgroundColor: BLUE}]},
    options: {
      indexAxis: 'y',
      scales: {x: {ticks: {maxTicksLimit: 6, callback: (joules) => scaled(joules, 'J')}}, y: {grid: {display: false}}},
      plugins: {tooltip: {callbacks: {label: (item) => scaled(item.raw, 'J')}}},
    },
  });
}
