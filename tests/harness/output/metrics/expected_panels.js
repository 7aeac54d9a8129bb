// What each panel should show at the end of a run, worked out from the run's files.
// A figure is a number, and any other panel a number for each legend. Null stands for nothing shown.
'use strict';

const {sum} = require('../../../support/magpie');

/** For a value that the files only bound. */
class Between {
  constructor(low, high) {
    Object.assign(this, {low, high});
  }
}

const DEVICES_SHOWN = 64;
const mapped = (object, read) => Object.fromEntries(Object.entries(object ?? {}).map(([key, value]) => [key, read(value)]));
const prefixed = (start, object) => Object.fromEntries(Object.entries(object ?? {}).map(([key, value]) => [start + key, value]));
const occurred = (counts, over = 1) => mapped(counts, (count) => (count > 0 ? count / over : null));
const share = (part, whole) => (whole > 0 ? part / whole : null);
const leastBy = (items, read) => items.reduce((least, item) => (read(item) < read(least) ? item : least));
const devicesOf = ({sinks, nodes}) => [...sinks, ...nodes].sort((a, b) => a.id - b.id);
const byDevice = (devices, read) =>
  Object.fromEntries(devices.filter(({id}) => id < DEVICES_SHOWN).map((device) => [`device ${device.id}`, read(device)]));

function tally(keys) {
  const counts = {};
  for (const key of keys) counts[key] = (counts[key] ?? 0) + 1;
  return counts;
}

/** Each is rounded up by less than 1%, and the tables give times to a microsecond or better. */
function quantilesOf(values) {
  values.sort((a, b) => a - b);
  return mapped({median: 50, p90: 90, p95: 95, p99: 99, max: 100}, (percent) => {
    const value = values[Math.ceil(values.length * percent / 100) - 1];
    return new Between(value - 2e-6, value * 1.01);
  });
}

function timesBetweenDeliveries(received) {
  const last = {};
  return received.flatMap(({source, time_s: time}) => {
    const before = last[source];
    last[source] = time;
    return before === undefined ? [] : [time - before];
  });
}

function overview({summary, series, received}) {
  const {service, collection, has, nodes, simulated_s: simulated} = summary;
  const weakest = leastBy([...nodes].sort((a, b) => a.harvested_j - b.harvested_j), (node) => node.delivered / Math.max(1, node.opportunities));
  return {
    'Reporters heard': service.reporters_heard / summary.reporters,
    'Yield': service.yield,
    'Worst reporter': service.worst_reporter,
    'Median latency': service.latency_s.median,
    'Readings an hour, least': service.readings_per_hour.least,
    'Readings an hour, median': service.readings_per_hour.median,
    'Yield so far': {
      'all hours': service.yield, 'lit hours': service.yield_lit,
      'worst reporter, all hours': service.worst.yield, 'worst reporter, lit hours': service.worst_lit.yield,
    },
    'Missing readings by reason': occurred(service.missing),
    'Simulated time': simulated,
    'Formed after': summary.formation.time_s,
    'Slots delivered': collection.delivery_ratio,
    'Weakest reporter': has.slots ? weakest.id : null,
    'It delivered': has.slots ? weakest.delivered / Math.max(1, weakest.opportunities) : null,
    'Not recovered': summary.faults.filter((fault) => fault.strikes > 0 && fault.recovery_s === null).length,
    'Violations': summary.invariant_violations,
    'Delivery': {delivered: collection.delivery_ratio},
    'Lost slots by cause': occurred(collection.lost, simulated),
    'Formation': {
      heard: service.reporters_heard,
      components: has.tree ? summary.tree.components : null,
      powered: nodes.filter(({powered}) => powered).length,
      in_outage: summary.faults.filter((fault) => fault.in_force).length,
      with_slot: has.slots ? nodes.filter(({slot}) => slot !== null).length : null,
      with_time: has.slots ? new Between(series.state.with_time.at(-1), summary.reporters) : null,
    },
    'Readings': {taken: summary.readings.taken / simulated, delivered: summary.readings.delivered / simulated},
    'Reading latency': service.latency_s,
    'Time between deliveries': {...quantilesOf(timesBetweenDeliveries(received)), round: collection.cycle_s},
  };
}

function site({summary, series, readings}) {
  const arrived = readings.filter((reading) => reading.received_s !== '');
  const relaysOf = ({relays}) => (relays === '' ? [] : relays.split(' '));
  const hops = tally(arrived.filter((reading) => reading.hops !== '').flatMap((reading) => {
    const way = [reading.source, ...relaysOf(reading), reading.sink];
    return way.slice(1).map((to, i) => `${way[i]}-${to}`);
  }));
  const looks = ({yield_lit: lit, group}) => (lit === undefined ? [null, 'sink', 'blue'] :
      [group, `${Math.floor(100 * lit + 1e-9)}%`, ['red', 'orange', 'green'][(lit >= 0.5) + (lit >= 0.9)]]);
  const {groups, alarms} = summary.service;
  return {
    'Floor plan': {
      nodes: Object.fromEntries(devicesOf(summary).map((device) => [device.id, [device.label ?? String(device.id), ...looks(device)]])),
      edges: Object.fromEntries(Object.entries(hops).map(([id, count]) => [id, [...id.split('-'), count]])),
      places: series.topology.positions_m.map(([x, y], id) => ({id, x, y, floor: series.topology.floors[id]})),
    },
    'Readings by hops': prefixed('hops: ', tally(arrived.map((reading) => reading.hops || 'unknown'))),
    'Readings by relay': prefixed('device ', tally(arrived.flatMap(relaysOf))),
    'Packets by sink': Object.fromEntries(summary.sinks.map((sink) => [`sink ${sink.id}`, sink.received])),
    'Yield by group': mapped(groups, (group) => group.yield),
    'Yield by group, in lit hours': mapped(groups, (group) => group.yield_lit),
    'Reporters heard by group': mapped(groups, (group) => group.reporters_heard / group.reporters),
    'Alarms in time': share(alarms.in_time, alarms.raised),
    'Alarms': alarms.raised > 0 ? {'raised': alarms.raised, 'in time': alarms.in_time} : {},
  };
}

function energy({summary, series: {voltage}}) {
  const {energy: joules, metered_s: metered, nodes} = summary;
  const devices = devicesOf(summary);
  const tightest = leastBy(devices, (device) => device.energy_margin ?? Infinity);
  const [low, high] = [voltage.low_mv, voltage.high_mv].map((edge) => edge.map((row) => row.at(-1) / 1000));
  const ranked = (rank) => new Between(...[low, high].map((edge) => nodes.map(({id}) => edge[id]).sort((a, b) => a - b).at(rank)));
  const thresholds = ['wur_2x', 'wur_1x', 'radio_on', 'radio_off', 'off'].map((name, i) => [name, voltage.thresholds_mv[1][i] / 1000]);
  return {
    'Brownouts': summary.brownouts,
    'Devices without series': Math.max(0, devices.length - DEVICES_SHOWN),
    'Least energy margin': tightest.energy_margin,
    'Device with the least margin': tightest.id,
    'Sustainable': Number(summary.service.sustainable),
    'Energy margin by device': byDevice(devices, (device) => device.energy_margin),
    'Yield by device': byDevice(nodes, (node) => node.yield),
    'Voltage': {...byDevice(devices, ({id}) => new Between(low[id], high[id])), ...Object.fromEntries(thresholds)},
    'Voltage over all reporters': {min: ranked(0), median: ranked(Math.floor(nodes.length / 2)), max: ranked(-1)},
    'Power by use': mapped(joules.by_use_j, (used) => used / metered),
    'Power balance': Object.fromEntries(['harvested', 'consumed', 'spilled', 'leaked'].map((flow) => [flow, joules[`${flow}_j`] / metered])),
    'Harvest by device': byDevice(devices, (device) => device.harvested_j / metered),
    'Delivery by device': byDevice(nodes, (node) => share(node.delivered, node.opportunities)),
    'Brownouts by device': byDevice(devices, ({id}) => voltage.brownouts[id]),
  };
}

/** The summary counts each frame once. links.csv counts it at each listener, but only on links that have carried one. */
function medium({summary, links}) {
  const {airtime, frames, simulated_s: simulated} = summary;
  const devices = devicesOf(summary);
  const busiestHours = sum(devices.map((device) => device.worst_hour_airtime_share));
  const heard = ({sent, fates}) => sent - fates.unheard;
  const receptions = Object.entries(frames).flatMap(([radio, {sent, fates}]) => Object.entries(fates)
      .filter(([fate]) => fate !== 'unheard').map(([fate, count]) => [`${radio}: ${fate}`, new Between(count, sent * devices.length)]));
  return {
    'Busiest hour': airtime.worst_hour_share,
    'Busiest device': airtime.device,
    'Over the duty cycle': airtime.limit === null ? null : airtime.devices_over,
    'Duty cycle': {
      limit: airtime.limit, busiest: airtime.worst_hour_share, ...byDevice(devices, (device) => device.worst_hour_airtime_share),
    },
    'Wake-up radio: frames by fate': occurred(frames.wake.fates, simulated),
    'Main radio: frames by fate': occurred(frames.main.fates, simulated),
    'Collisions': mapped(frames, (radio) =>
      (heard(radio) > 0 ? new Between(radio.fates.collision / (radio.sent * devices.length), 1 - radio.fates.received / (radio.sent * devices.length)) : null)),
    'Time on the air': mapped(frames, ({sent}) => (sent > 0 ? new Between(sent * 1e-4 / simulated, busiestHours) : 0)),
    'Receptions by fate': {
      ...Object.fromEntries(receptions),
      'wake: received': new Between(frames.wake.fates.received, sum(links.map((link) => Number(link.wake_ups)))),
      'main: received': new Between(frames.main.fates.received, sum(links.map((link) => link.received - link.wake_ups))),
    },
    'Handshakes and false wakes': {'handshakes': summary.alignments / simulated, 'false wakes': summary.false_wakes / simulated},
  };
}

function faults({summary, downtime}) {
  const byKind = (read) => Object.fromEntries(summary.faults.map((fault) => [fault.kind, read(fault)]));
  const edges = new Between(0, summary.reporters);
  const upper = new Between(downtime.median.low, downtime.max.high);
  return {
    'Active': summary.faults.filter((fault) => fault.in_force).length,
    'Slowest recovery': summary.faults.length > 0 ? Math.max(...summary.faults.map((fault) => fault.recovery_s)) : null,
    'Recovery by kind of fault': byKind((fault) => fault.recovery_s),
    'Slots lost by kind of fault': occurred(byKind((fault) => fault.slots_lost)),
    'Downtime': {...downtime, p90: upper, p95: upper, p99: upper},
    'Clock error': prefixed('packets, ', summary.clock_error.size_s),
    'Clock losses and re-alignments': {'clock losses': summary.clock_losses, 're-alignments': summary.realignments},
    'Edges': summary.has.tree ? {valid: edges, suspect: edges, expired: summary.expired_edges} : {},
  };
}

/** By title. */
const expectedPanels = (files) => Object.assign({}, ...[overview, site, energy, medium, faults].map((board) => board(files)));

module.exports = {Between, expectedPanels};
