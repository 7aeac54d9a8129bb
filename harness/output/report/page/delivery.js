// What was delivered, why the rest was lost, and what each fault cost.
'use strict';

function roundsPerColumn(summary, columns) {
  const rounds = Number((columns.step_s / summary.collection.cycle_s).toFixed(1));
  return duration(columns.step_s) + (Number.isFinite(rounds) ? ` (${counted(rounds, 'round')})` : '');
}

const outcomeKey = (summary) => colourKey([[DELIVERED, 'delivered'],
  ...rankedLosses(summary.collection.lost).map(([cause]) => [causeColour(cause), spaced(cause)])]);

function addDeliveryOverTime(summary, series) {
  const {delivery} = series;
  const section = addSection('delivery', 'Delivery over time',
      `What became of the slots, in steps of ${roundsPerColumn(summary, delivery)}.` +
      (series.fault_spans.length > 0 ? ' Bars above the chart mark faults.' : ''), {wide: true});
  const layers = [
    {label: 'delivered', colour: DELIVERED, slots: delivery.delivered},
    ...series.causes.map((cause, i) => ({label: spaced(cause), colour: causeColour(cause), slots: delivery.lost[i]}))
        .filter((layer) => sum(layer.slots) > 0),
  ];
  const totals = delivery.delivered.map((_, column) => sum(layers.map((layer) => layer.slots[column])));
  const slotsAt = (item) => layers[item.datasetIndex].slots[item.dataIndex];
  addChart(section, 250, {
    type: 'line',
    data: {
      datasets: layers.map(({label, colour, slots}, i) => ({
        label,
        data: steps(delivery, slots.map((value, column) => value / (totals[column] || 1)), summary.simulated_s),
        backgroundColor: colour,
        borderWidth: 0,
        fill: i === 0 ? 'origin' : '-1',
      })),
    },
    options: overTime(delivery, summary.simulated_s,
        {stacked: true, min: 0, max: 1, title: axisTitle('share of slots'), ticks: {stepSize: 0.25, callback: percent}}, {
          filter: (item) => slotsAt(item) > 0,
          label: (item) => `${item.dataset.label}: ${counted(slotsAt(item), 'slot')} (${percent(item.raw.y)})`,
        }),
    plugins: [faultMarks(summary, series)],
  });
  section.append(outcomeKey(summary));
}

function addLosses(summary, {wide}) {
  const losses = rankedLosses(summary.collection.lost);
  const total = sum(losses.map(([, slots]) => slots));
  const section = addSection('losses', 'Losses by cause',
      total > 0 ? `${counted(total, 'slot')} in all. A lost slot has exactly one cause.` : 'No slot was lost.', {wide});
  if (total === 0) return;
  const bar = ([cause, slots]) => element('div', {style: 'width: 90px; padding-top: 4px'},
      element('div', {class: 'bar', style: `width: ${100 * slots / losses[0][1]}%; background: ${causeColour(cause)}`}));
  section.append(table([
    ['Cause', ([cause]) => [spaced(cause), element('div', {class: 'note'}, CAUSES[cause]?.[1])]],
    ['', bar],
    ['Slots', ([, slots]) => count(slots), 'number'],
    ['Of all', ([, slots]) => percent(slots / summary.collection.opportunities), 'number'],
  ], losses));
}

function addFaults(summary, {wide}) {
  const recovery = (fault) => {
    if (fault.strikes === 0) return 'never struck';
    return fault.recovery_s === null ? toned('warn', 'never') : duration(fault.recovery_s);
  };
  addSection('faults', 'Faults and recovery',
      "Recovery runs from a fault's end until every live reporter has delivered again.", {wide})
      .append(table([
        ['Fault', (fault) => spaced(fault.kind) + (fault.strikes > 1 ? ` ×${count(fault.strikes)}` : '')],
        ['At', (fault) => duration(fault.at_s), 'number'],
        ['Ended', (fault) => (fault.ended_s === null ? '–' : duration(fault.ended_s)), 'number'],
        ['Recovery', recovery, 'number'],
        ['Slots lost', (fault) => count(fault.slots_lost), 'number'],
      ], summary.faults));
}

/** One pixel for each column of each row, where a row is `group` neighbouring reporters. */
function slotImage(series, group) {
  const {delivered, lost, cause} = series.slots;
  const image = element('canvas', {width: delivered[0].length, height: Math.ceil(delivered.length / group)});
  const context = image.getContext('2d');
  const pixels = context.createImageData(image.width, image.height);
  const channels = (colour) => [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16));
  const base = channels(DELIVERED);
  const tints = series.causes.map((name) => channels(causeColour(name)));
  const worst = new Float32Array(image.width * image.height).fill(-1);
  delivered.forEach((row, reporter) => row.forEach((slots, column) => {
    const share = lost[reporter][column] / (slots + lost[reporter][column]);
    const pixel = Math.floor(reporter / group) * image.width + column;
    if (!(share > worst[pixel])) return;
    worst[pixel] = share;
    // One loss among many rounds must still show.
    const strength = share > 0 ? 0.25 + 0.75 * share : 0;
    const tint = tints[cause[reporter][column]];
    pixels.data.set([...base.map((value, i) => value + (tint[i] - value) * strength), 255], pixel * 4);
  }));
  context.putImageData(pixels, 0, 0);
  return image;
}

function addSlotMap(summary, series, choose) {
  const {slots} = series;
  const reporters = slots.delivered.length;
  const MOST_ROWS = 512;
  const group = Math.ceil(reporters / MOST_ROWS);
  const section = addSection('slots', 'Slots by device and round',
      `A column is ${roundsPerColumn(summary, slots)}. The stronger its colour, the more of a cell's slots were lost. A white cell had no slot.` +
      (group > 1 ? ` A row shows the worst of ${group} reporters.` : ''), {wide: true});
  const image = slotImage(series, group);
  const HINT = "Point at a cell for its counts, and click to see that device's voltage.";
  const readout = note(HINT);
  const cellAt = ({x, y}, {scales}) => {
    const id = Math.round(scales.y.getValueForPixel(y));
    const column = Math.floor((scales.x.getValueForPixel(x) - slots.start_s) / slots.step_s);
    const first = Math.floor((id - 1) / group) * group;
    const candidates = Array.from({length: group}, (_, i) => first + i).filter((row) => slots.lost[row]?.[column] >= 0);
    const [row] = candidates.sort((a, b) => slots.lost[b][column] - slots.lost[a][column]);
    return row === undefined ? null : {row, column};
  };
  const describe = ({row, column}) => {
    const lost = slots.lost[row][column];
    return `Device ${row + 1}, ${columnSpan(slots, column)}: ${count(slots.delivered[row][column])} delivered` +
        (lost > 0 ? `, ${count(lost)} lost (${spaced(series.causes[slots.cause[row][column]])})` : '');
  };
  const tickStep = Math.max(1, roundStep(reporters, 20));
  addChart(section, 90 + Math.min(Math.max(reporters * 14, 60), Math.max(image.height, 360)), {
    type: 'scatter',
    data: {datasets: []},
    options: {
      layout: {padding: {top: 20}},
      scales: {
        x: timeAxis(summary.simulated_s),
        y: {
          min: 0.5, max: reporters + 0.5, reverse: true, title: axisTitle('reporter'), grid: {drawOnChartArea: false},
          afterBuildTicks(axis) {
            axis.ticks = Array.from({length: Math.floor(reporters / tickStep)}, (_, i) => ({value: (i + 1) * tickStep}));
          },
          ticks: {callback: String},
        },
      },
      onHover(event, _, chart) {
        const cell = cellAt(event, chart);
        readout.textContent = cell ? describe(cell) : HINT;
      },
      onClick(event, _, chart) {
        const cell = cellAt(event, chart);
        if (cell) choose(cell.row + 1, columnStart(slots, cell.column), columnStart(slots, cell.column + 1));
      },
    },
    plugins: [{
      id: 'slotImage',
      beforeDatasetsDraw({ctx, chartArea: area, scales: {x}}) {
        const [left, right] = [0, image.width].map((column) => x.getPixelForValue(columnStart(slots, column)));
        ctx.save();
        Chart.helpers.clipArea(ctx, area);
        ctx.imageSmoothingEnabled = false;
        ctx.drawImage(image, left, area.top, right - left, area.height * image.height * group / reporters);
        Chart.helpers.unclipArea(ctx);
        ctx.restore();
      },
    }, faultMarks(summary, series)],
  });
  section.append(outcomeKey(summary), readout);
}
