// What the user got: where, when, and why not the rest.
'use strict';

/** Each is [colour, what it means, how a sentence says it]. */
const MISSING = {
  dark: ['#3d4a5c', 'the reporter had no power, and took no reading', 'the reporter had no power'],
  not_joined: ['#e8890c', 'it had power, and was not part of the network', 'it had not joined the network'],
  out_of_reach: ['#7a35b5', 'no sink could hear it', 'no sink was in reach'],
  lost: [RED, 'the reading was taken, never arrived, and is no longer held', 'the reading was lost'],
  queued: [BLUE, 'the reading was taken, and still waited in the reporter at the end', 'the reading was still queued'],
  skipped: ['#e6c229', 'it had power and had joined, and took no reading', 'it had joined but took no reading'],
};

const isPeriodic = (summary) => (summary.service?.due ?? 0) > 0;
const hasNights = (summary) => isPeriodic(summary) && summary.service.due_lit > 0 && summary.service.due_lit < summary.service.due;
const sinkIds = (summary) => (summary.sinks ?? [summary.sink]).map(({id}) => id);
/** Results of 0.1.0 know only of slots. */
const wasHeard = (node) => (node.readings_delivered ?? node.delivered) > 0;
const perHour = (summary, node) => node.readings_delivered * 3600 / summary.simulated_s;

const NEVER_HEARD = '#6e1410';
const YIELD_COLOURS = [[0.99, '#1d8a5c', '99% or more'], [0.9, '#8fc0a6', '90% to 99%'], [0.5, '#e6b422', '50% to 90%'],
  [0, '#e0603a', 'under 50%']];

/** The ways to judge a reporter, each {name, share(node)}; the most telling first. */
function findYardsticks(summary) {
  if (!summary.service) return [{name: 'slots delivered', share: deliveredShare}];
  if (!isPeriodic(summary)) {
    const most = largest(summary.nodes.map((node) => node.readings_delivered));
    return [{name: "readings against the best reporter's", share: (node) => node.readings_delivered / (most || 1)}];
  }
  const whole = {name: 'yield', share: (node) => node.yield};
  return hasNights(summary) ? [{name: 'yield in lit hours', share: (node) => node.yield_lit ?? node.yield}, whole] : [whole];
}
let yardsticksFound;
const yardsticks = (summary) => (yardsticksFound ??= findYardsticks(summary));

function describeService(summary, node) {
  if (!wasHeard(node)) return `reporter ${node.id}: never heard${node.in_reach ? '' : ', out of reach'}`;
  if (!isPeriodic(summary)) return `reporter ${node.id}: ${rounded(perHour(summary, node))} readings an hour`;
  const lit = hasNights(summary) && node.yield_lit !== null ? `, ${percent(node.yield_lit)} in lit hours` : '';
  return `reporter ${node.id}: ${percent(node.yield)}${lit}`;
}

/** A plugin that draws what lies beneath the devices, and keeps a metre as long across as it is up. */
const planToScale = ({x: [left, right], y: [bottom, top]}, drawBeneath) => ({
  id: 'plan',
  afterLayout({chartArea: area, scales: {x, y}}) {
    const metres = Math.max((right - left) / area.width, (top - bottom) / area.height);
    for (const [axis, middle, pixels] of [[x, (left + right) / 2, area.width], [y, (bottom + top) / 2, area.height]]) {
      Object.assign(axis, {min: middle - metres * pixels / 2, max: middle + metres * pixels / 2});
      const step = roundStep(metres * Math.max(area.width, area.height), 10);
      const first = Math.ceil(axis.min / step);
      axis.ticks = Array.from({length: Math.floor(axis.max / step) - first + 1},
          (_, i) => ({value: (first + i) * step, label: rounded((first + i) * step, 6)}));
      axis.configure();
    }
  },
  beforeDatasetsDraw({ctx, chartArea, scales: {x, y}}) {
    Chart.helpers.clipArea(ctx, chartArea);
    drawBeneath(ctx, (place) => [x.getPixelForValue(place[0]), y.getPixelForValue(place[1])]);
    Chart.helpers.unclipArea(ctx);
  },
});

const MARGIN_COLOURS = [[20, '#1d8a5c', '20 dB or more'], [10, '#8fc0a6', '10 to 20 dB'], [3, '#e6b422', '3 to 10 dB'],
  [0, '#e0603a', '0 to 3 dB'], [-Infinity, '#7a35b5', 'below the sensitivity']];

function describeRoute({next, relayed, margin_db: margin} = {}) {
  return [next !== undefined && `last sent to ${next}`, relayed > 0 && `relayed ${counted(relayed, 'reading')}`,
    margin !== undefined && `link margin ${margin} dB`].filter(Boolean).join(', ');
}

function addFloorPlan(summary, {topology, coverage, routes = []}, choose) {
  const MOST_FLOORS = 24;
  const sticks = yardsticks(summary);
  const choices = [...sticks.map(({name}) => name), ...(routes.length > 0 ? ['link margin'] : [])];
  const picker = element('select', {'aria-label': 'Colour by'}, choices.map((name) => element('option', {}, name)));
  const section = addSection('plan', 'Floor plan', null, {wide: true});
  const floors = floorsOf(topology);
  section.append(note('In metres, where each device started. Coloured by ', choices.length > 1 ? picker : sticks[0].name, '.',
      floors.length > MOST_FLOORS ? ` Only the lowest ${MOST_FLOORS} floors are drawn.` : ''));
  const panels = element('div', {class: floors.length > 1 ? 'floors' : ''});
  section.append(panels);

  const {x, y} = planExtent(topology);
  const height = Math.min(380, Math.max(140, 40 + (floors.length > 1 ? 540 : 1120) * (y[1] - y[0]) / (x[1] - x[0])));
  const nodeOf = (id) => summary.nodes[id - 1];
  const byMargin = () => picker.selectedIndex === sticks.length;
  const hops = routes.map((route, i) => ({...route, id: i + 1})).filter(({next}) => next !== undefined);
  const drawBeneath = (floor) => (ctx, pixel) => {
    drawUncovered(ctx, pixel, coverage, floor);
    drawWalls(ctx, pixel, topology, floor);
    drawRoutes(ctx, hops.filter(({id}) => topology.floors[id] === floor).map(({id, next, relayed}) => ({
      from: pixel(topology.positions_m[id]), to: pixel(topology.positions_m[next]), relays: relayed > 0,
      load: relayed + nodeOf(id).readings_delivered, changesFloor: topology.floors[next] !== floor,
    })));
  };
  const colourOf = (id) => {
    if (!nodeOf(id)) return INK;
    if (byMargin()) return MARGIN_COLOURS.find(([least]) => (routes[id - 1].margin_db ?? -Infinity) >= least)[1];
    const share = sticks[picker.selectedIndex].share(nodeOf(id));
    return wasHeard(nodeOf(id)) ? YIELD_COLOURS.find(([least]) => share >= least)[1] : NEVER_HEARD;
  };
  const charts = floors.slice(0, MOST_FLOORS).map((floor) => {
    const ids = [...topology.floors.keys()].filter((id) => topology.floors[id] === floor);
    const reporters = ids.map(nodeOf).filter(Boolean);
    const panel = element('div', {}, element('h3', {},
        `Floor ${floor}: ${count(reporters.filter(wasHeard).length)} of ${counted(reporters.length, 'reporter')} heard`));
    panels.append(panel);
    const colour = ({dataIndex}) => colourOf(ids[dataIndex]);
    const shapeOf = (id) => (nodeOf(id) ? (wasHeard(nodeOf(id)) ? 'circle' : 'crossRot') : 'triangle');
    return addChart(section, height, {
      type: 'scatter',
      data: {
        datasets: [{
          data: ids.map((id) => ({x: topology.positions_m[id][0], y: topology.positions_m[id][1]})),
          backgroundColor: colour, borderColor: colour, borderWidth: 2, hoverRadius: 9, clip: false,
          pointStyle: ids.map(shapeOf),
          pointRadius: ids.map((id) => (nodeOf(id) ? Math.min(7, Math.max(1.5, 50 / Math.sqrt(ids.length))) : 8)),
        }],
      },
      options: {
        scales: {x: {min: x[0], max: x[1], ticks: {maxRotation: 0}}, y: {min: y[0], max: y[1]}},
        plugins: {
          tooltip: {
            callbacks: {
              label: ({dataIndex: i}) => (nodeOf(ids[i]) ? describeService(summary, nodeOf(ids[i])) : `sink ${ids[i]}`),
              afterLabel: ({dataIndex: i}) => describeRoute(routes[ids[i] - 1]),
            },
          },
        },
        onClick: (_, [hit]) => hit && choose(ids[hit.index]),
      },
      plugins: [planToScale({x, y}, drawBeneath(floor))],
    }, panel);
  });
  const keyOf = () => colourKey([...(byMargin() ? MARGIN_COLOURS : YIELD_COLOURS).map(([, colour, words]) => [colour, words]),
    [byMargin() ? 'none' : NEVER_HEARD, '× never heard'], [INK, '▲ sink'],
    ...(hops.length > 0 ? [[ROUTE_COLOUR, `last route${floors.length > 1 ? ', dashed to another floor' : ''}`]] : []),
    ...(floors.some((floor) => gapsOf(coverage, floor).length > 0) ? [[UNCOVERED_COLOUR, 'striped: no sink hears from here']] : [])]);
  picker.addEventListener('change', () => {
    charts.forEach((chart) => chart.update());
    section.querySelector('.key').replaceWith(keyOf());
  });
  section.append(keyOf());
  const tightest = routes.map((route, i) => ({...route, id: i + 1})).filter((route) => route.margin_db !== undefined)
      .sort((a, b) => a.margin_db - b.margin_db).slice(0, 5);
  if (tightest.length > 0) {
    section.append(note('A link margin is how far the level of a reporter\'s last hop, or else of its best link to a sink, lies above the ',
        `sensitivity. The least: ${tightest.map(({id, margin_db: margin}) => `${margin} dB at reporter ${id}`).join(', ')}.`));
  }
}

function addYieldMap(summary, series, choose) {
  const {service} = series;
  const periodic = isPeriodic(summary);
  const length = (column) => Math.min(service.end_s, columnStart(service, column + 1)) - columnStart(service, column);
  const busiest = largest(service.met.map(largest)) || 1;
  const due = (column) => (periodic ? Math.round(length(column) / summary.service.period_s) : busiest);
  const dark = (row, column) => service.lit_percent[service.hours[row]][column] < 50;
  // From none through half to all: in the light, and shaded in the dark.
  const LIT = ['#e0603a', '#f0cf65', '#7cc4a0'];
  const DARK = ['#39414d', '#5c6b5a', '#2f7d5b'];
  const span = service.step_s === 3600 ? 'hour' : 'time';
  const section = addSection('yield', `${periodic ? 'Yield' : 'Readings'} by reporter and ${span}`,
      `A column is ${duration(service.step_s)}. A reading counts where it was taken, however late it arrived.`, {wide: true});
  const anyDark = service.lit_percent.some((row) => row.some((lit) => lit < 50));
  addReporterMap(section, summary, series, {
    columns: service,
    width: service.met[0].length,
    badness: (row, column) => 1 - service.met[row][column] / due(column),
    colour(row, column, badness) {
      const [none, half, all] = dark(row, column) ? DARK : LIT;
      return badness > 0.5 ? blend(half, none, 2 * badness - 1) : blend(all, half, 2 * badness);
    },
    describe: (row, column) => (periodic ? `${count(service.met[row][column])} of ${counted(due(column), 'period')} met` :
        counted(service.met[row][column], 'reading')) + (dark(row, column) ? ', in the dark' : ''),
    key: colourKey([[LIT[2], periodic ? 'all arrived' : counted(busiest, 'reading')], [LIT[1], 'half'], [LIT[0], 'none'],
      ...(anyDark ? [[DARK[2], 'dark hours: all'], [DARK[0], 'dark hours: none']] : [])]),
    choose,
  });
}

function addMissing(summary) {
  const {service} = summary;
  const reasons = rankedLosses(service.missing);
  const section = addSection('missing', 'Why readings are missing', reasons.length === 0 ? 'None is.' :
      `${count(service.due - service.met)} of the ${count(service.due)} due. Each has exactly one reason.`, {wide: true});
  if (reasons.length === 0) return;
  const inLitHours = [
    ['In lit hours', ([reason]) => count(service.missing_lit[reason]), 'number'],
    ['Of those due then', ([reason]) => percent(service.missing_lit[reason] / service.due_lit), 'number'],
  ];
  section.append(table([
    ['Reason', ([reason]) => [spaced(reason), element('div', {class: 'note'}, MISSING[reason]?.[1])]],
    ['', ([reason, periods]) => shareBar(periods / reasons[0][1], MISSING[reason]?.[0] ?? GREY)],
    ['Readings', ([, periods]) => count(periods), 'number'],
    ['Of all due', ([, periods]) => percent(periods / service.due), 'number'],
    ...(hasNights(summary) ? inLitHours : []),
  ], reasons));
}
