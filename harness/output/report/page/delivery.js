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
  const section = addSection('delivery', 'Slots over time',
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
  const section = addSection('losses', 'Lost slots by cause',
      total > 0 ? `${counted(total, 'slot')} in all. A lost slot has exactly one cause.` : 'No slot was lost.', {wide});
  if (total === 0) return;
  section.append(table([
    ['Cause', ([cause]) => [spaced(cause), element('div', {class: 'note'}, CAUSES[cause]?.[1])]],
    ['', ([cause, slots]) => shareBar(slots / losses[0][1], causeColour(cause))],
    ['Slots', ([, slots]) => count(slots), 'number'],
    ['Of all', ([, slots]) => percent(slots / summary.collection.opportunities), 'number'],
  ], losses));
}

function addFaults(summary, {wide}) {
  const recovery = (fault) => {
    if (fault.strikes === 0) return 'never struck';
    if (neverEnded(fault)) return 'still in force';
    return fault.recovery_s === null ? toned('warn', 'never') : duration(fault.recovery_s);
  };
  addSection('faults', 'Faults and recovery',
      "Recovery runs from a fault's end until a reading taken since has arrived from every live reporter. After a permanent fault, that must last.", {wide})
      .append(table([
        ['Fault', (fault) => spaced(fault.kind) + (fault.strikes > 1 ? ` ×${count(fault.strikes)}` : '')],
        ['At', (fault) => duration(fault.at_s), 'number'],
        ['Ended', (fault) => (fault.ended_s === null ? '–' : duration(fault.ended_s)), 'number'],
        ['Recovery', recovery, 'number'],
        ...(hasSlots(summary) ? [['Slots lost', (fault) => count(fault.slots_lost), 'number']] : []),
      ], summary.faults));
}

function addSlotMap(summary, series, choose) {
  const {delivered, lost, cause} = series.slots;
  const section = addSection('slots', 'Slots by device and round',
      `A column is ${roundsPerColumn(summary, series.slots)}. The stronger its colour, the more of a cell's slots were lost. ` +
      'In a white cell no slot came due.', {wide: true});
  const causeAt = (row, column) => series.causes[cause[row][column]];
  addReporterMap(section, summary, series, {
    columns: series.slots,
    width: delivered[0].length,
    badness: (row, column) => lost[row][column] / (delivered[row][column] + lost[row][column]),
    // One loss among many rounds must still show.
    colour: (row, column, share) => blend(DELIVERED, causeColour(causeAt(row, column)), share > 0 ? 0.25 + 0.75 * share : 0),
    describe: (row, column) => `${count(delivered[row][column])} delivered` +
        (lost[row][column] > 0 ? `, ${count(lost[row][column])} lost (${spaced(causeAt(row, column))})` : ''),
    key: outcomeKey(summary),
    choose,
  });
}
