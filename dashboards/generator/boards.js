// What each dashboard shows.
'use strict';

const {bars, board, figure, graph, lines, of, perSimulatedSecond, quantiles, rate, sumBy, units, watts} = require('./panels');

const PER_SIMULATED_SECOND = 'suffix:/simulated s';
const TIMES = 'suffix:×';
const RED_ABOVE_ZERO = [[null, 'green'], [1, 'red']];
const CHOSEN = 'device=~"$device"';
const DELIVERED = 'outcome="delivered"';
const LOST = 'outcome="lost"';

const total = (metric, ...matchers) => `sum(${of(metric, ...matchers)})`;
const highest = (metric, label) => (label ? `max by (${label}) (${of(metric)})` : `max(${of(metric)})`);
const share = (label, part, whole) => `${sumBy(label, rate(part))} / ${sumBy(label, rate(whole))}`;
/** Of the many causes, fates and kinds, only those that have occurred. */
const occurred = (series, label) => `${sumBy(label, series)} > 0`;
const occurring = (series, label) => `${perSimulatedSecond(series, label)} and ${occurred(series, label)}`;

/** Nothing unless the protocol has slots, or a tree. */
const withThe = (feature, query) => `(${query}) and on () (${of('magpie_protocol_has', `feature="${feature}"`)} == 1)`;
/** Over the run so far. A histogram's buckets would give them only to within a factor of two. */
const statistics = (metric) => ({'{{statistic}}': highest(metric, 'statistic')});

const deliveryRatio = () => lines({
  title: 'Delivery', about: 'The share of scheduled slots that reached the sink.', unit: units.PercentUnit,
  queries: {delivered: share('', of('magpie_slots_total', DELIVERED), of('magpie_slots_total'))}, empty: 'no slots yet',
}).max(1);

const lossesByCause = () => lines({
  title: 'Lost slots by cause', about: 'Each lost slot has exactly one cause.', unit: PER_SIMULATED_SECOND, stacked: true,
  queries: {'{{cause}}': occurring(of('magpie_slots_total', LOST), 'cause')}, empty: 'none lost',
});

const simulatedTime = () => figure({
  title: 'Simulated time', about: 'How far the run has got. The time axes show wall time.', unit: units.Seconds,
  query: highest('magpie_simulated_seconds_total'),
});

const violations = () => figure({
  title: 'Violations', about: "Breaches of the checker's rules. Any is a bug.", unit: units.Number,
  query: total('magpie_invariant_violations_total'), colours: RED_ABOVE_ZERO,
});

const unrecovered = () => figure({
  title: 'Not recovered', about: 'Faults that struck, after which some live reporter has not yet delivered.',
  unit: units.Number, query: total('magpie_faults_unrecovered'), colours: RED_ABOVE_ZERO,
});

const weakest = () => figure({
  title: 'Weakest reporter', about: 'The ID with the least share of slots delivered, then the least harvest.',
  unit: units.Number, query: withThe('slots', highest('magpie_weakest_reporter_id')), empty: 'no slots',
});

const overview = board({
  name: 'overview', title: 'Magpie: network overview', about: 'Who is heard, what share of the readings arrives, and why not the rest?',
  panels: [
    figure({
      title: 'Reporters heard', about: 'The share of them of which any reading has arrived.', unit: units.PercentUnit,
      query: `${total('magpie_reporters_heard')} / ${total('magpie_reporters')}`, colours: [[null, 'orange'], [1, 'green']],
    }),
    figure({
      title: 'Yield', about: 'Of the readings that the manifest asks for, the share that has arrived.', unit: units.PercentUnit,
      query: total('magpie_yield_ratio', 'hours="all"'), empty: 'no period', colours: [[null, 'red'], [0.5, 'orange'], [0.9, 'green']],
    }),
    figure({
      title: 'Worst reporter', about: 'The ID with the least yield; without a period, with the fewest readings.',
      unit: units.Number, query: highest('magpie_worst_reporter_id'),
    }),
    figure({
      title: 'Median latency', about: 'Simulated time from sensing to arrival.', unit: units.Seconds,
      query: total('magpie_latency_seconds', 'statistic="median"'), empty: 'nothing arrived',
    }),
    ...['least', 'median'].map((statistic) => figure({
      title: `Readings an hour, ${statistic}`, about: 'That arrived from one reporter, per simulated hour.', unit: units.Number,
      query: total('magpie_readings_per_hour', `statistic="${statistic}"`),
    })),
    lines({
      title: 'Yield so far', about: 'Over all hours and over the lit ones, for the network and for its worst reporter.',
      unit: units.PercentUnit, empty: 'no period',
      queries: {
        '{{hours}} hours': highest('magpie_yield_ratio', 'hours'),
        'worst reporter, {{hours}} hours': highest('magpie_worst_reporter_yield_ratio', 'hours'),
      },
    }).max(1),
    lines({
      title: 'Missing readings by reason', about: 'So far. Each has exactly one reason, and a late arrival takes one away.',
      unit: units.Number, stacked: true, queries: {'{{reason}}': occurred(of('magpie_periods_missing'), 'reason')}, empty: 'none missing',
    }),
    simulatedTime(),
    figure({
      title: 'Formed after', about: 'Simulated time until the sink adopted the first schedule.', unit: units.Seconds,
      query: highest('magpie_formation_seconds'), empty: 'not formed',
    }),
    figure({
      title: 'Slots delivered', about: 'Of all slots since formation.', unit: units.PercentUnit, empty: 'no slots yet',
      query: `${total('magpie_slots_total', DELIVERED)} / ${total('magpie_slots_total')}`,
      colours: [[null, 'red'], [0.5, 'orange'], [0.8, 'green']],
    }),
    weakest(), unrecovered(), violations(),
    deliveryRatio(), lossesByCause(),
    lines({
      title: 'Formation', about: 'Reporters in each state. A protocol that builds a tree also shows its components.',
      unit: units.Number,
      queries: {
        'heard': highest('magpie_reporters_heard'),
        'components': withThe('tree', highest('magpie_components')),
        '{{state}}': `max by (state) (${of('magpie_reporters_in_state', 'state=~"powered|in_outage"')}) or ` +
            `(${withThe('slots', highest('magpie_reporters_in_state', 'state'))})`,
      },
    }),
    lines({
      title: 'Readings', about: 'Taken by reporters, and distinct ones that reached the sink.', unit: PER_SIMULATED_SECOND,
      queries: {
        taken: perSimulatedSecond(of('magpie_readings_taken_total')),
        delivered: perSimulatedSecond(of('magpie_readings_delivered_total')),
      },
    }),
    lines({
      title: 'Reading latency', about: "Simulated time from sensing to a reading's first delivery, over the run so far.",
      unit: units.Seconds, queries: statistics('magpie_latency_seconds'), empty: 'nothing arrived',
    }),
    lines({
      title: 'Time between deliveries', about: 'Simulated time between two deliveries of one reporter, over the run so far, and the round.',
      unit: units.Seconds,
      queries: {...statistics('magpie_time_between_deliveries_seconds'), round: `${highest('magpie_cycle_seconds')} > 0`},
    }),
  ],
});

const energy = board({
  name: 'energy', title: 'Magpie: energy and devices', about: 'Which device is starving, and where does the energy go?',
  byDevice: true,
  panels: [
    weakest().span(6),
    figure({
      title: 'It delivered', about: "The weakest reporter's share of its slots.", unit: units.PercentUnit, width: 6,
      query: withThe('slots', highest('magpie_weakest_reporter_delivery_ratio')), empty: 'no slots',
    }),
    figure({
      title: 'Brownouts', about: 'Times that a store ran empty.', unit: units.Number, width: 6,
      query: total('magpie_brownouts_total'),
    }),
    figure({
      title: 'Devices without series', about: 'They count in the totals. Choose others with --metrics-devices.',
      unit: units.Number, width: 6, query: highest('magpie_devices_omitted'),
    }),
    figure({
      title: 'Least energy margin', about: "Of any device: its harvest over what it needs to stay up day and night, less one.",
      unit: units.PercentUnit, width: 8, query: highest('magpie_least_energy_margin_ratio'), empty: 'no forecast',
      colours: [[null, 'red'], [0, 'green']],
    }),
    figure({
      title: 'Device with the least margin', about: 'Its ID.', unit: units.Number, width: 8,
      query: highest('magpie_least_energy_margin_device_id'), empty: 'no forecast',
    }),
    figure({
      title: 'Sustainable', about: 'No, if the result leans on a first charge that the harvest does not make good.',
      unit: 'bool_yes_no', width: 8, query: highest('magpie_sustainable'), empty: 'no forecast', colours: [[null, 'red'], [1, 'green']],
    }),
    lines({
      title: 'Energy margin by device', about: 'Forecast from the draw that each has shown so far. Below zero, it cannot stay up.',
      unit: units.PercentUnit, signed: true, empty: 'no forecast',
      queries: {'device {{device}}': of('magpie_device_energy_margin_ratio', CHOSEN)},
    }),
    lines({
      title: 'Yield by device', about: 'Of the readings that the manifest asks of each reporter, the share that has arrived.',
      unit: units.PercentUnit, empty: 'no period', queries: {'device {{device}}': of('magpie_device_yield_ratio', CHOSEN)},
    }).max(1),
    lines({
      title: 'Voltage', about: "The chosen devices against reporter 1's five thresholds. The sink is device 0.",
      unit: units.Volt, signed: true,
      queries: {
        'device {{device}}': of('magpie_device_voltage_volts', CHOSEN),
        '{{threshold}}': highest('magpie_threshold_volts', 'threshold'),
      },
    }).overrideByQuery('B', [{id: 'custom.lineStyle', value: {fill: 'dash', dash: [6, 6]}}]),
    lines({
      title: 'Voltage over all reporters', about: 'Those without series of their own included.', unit: units.Volt,
      signed: true, queries: {'{{statistic}}': highest('magpie_reporter_voltage_volts', 'statistic')},
    }),
    lines({
      title: 'Power by use', about: 'Consumed by all devices that harvest, in simulated time.', unit: units.Watt,
      stacked: true, queries: {'{{use}}': watts(of('magpie_energy_consumed_joules_total'), 'use')},
    }),
    lines({
      title: 'Power balance', about: 'The harvest, and where it went. Full stores spill.', unit: units.Watt,
      queries: Object.fromEntries(['harvested', 'consumed', 'spilled', 'leaked'].map((flow) =>
        [flow, watts(of(`magpie_energy_${flow}_joules_total`))])),
    }),
    lines({
      title: 'Harvest by device', about: 'In simulated time.', unit: units.Watt, width: 8,
      queries: {'device {{device}}': watts(of('magpie_device_harvested_joules_total', CHOSEN), 'device')},
    }),
    lines({
      title: 'Delivery by device', about: "The share of each reporter's slots that reached the sink.",
      unit: units.PercentUnit, width: 8, empty: 'no slots',
      queries: {
        'device {{device}}':
            share('device', of('magpie_device_slots_total', CHOSEN, DELIVERED), of('magpie_device_slots_total', CHOSEN)),
      },
    }).max(1),
    bars({
      title: 'Brownouts by device', about: 'Since the run began.', unit: units.Number, width: 8,
      queries: {'device {{device}}': sumBy('device', of('magpie_device_brownouts_total', CHOSEN))},
    }),
  ],
});

const YIELD_COLOURS = [[null, 'red'], [0.5, 'orange'], [0.9, 'green']];

/** The last value in the time range, so that a table still shows when the run is over. */
const latest = (metric, labels) => `max by (${labels}) (last_over_time(${of(metric)}[$__range]))`;
/** Each step is [label, its new value, the label to look at, what that must match]. */
const relabelled = (query, ...steps) => steps.reduce((inner, [label, value, source, pattern = '(.+)']) =>
  `label_replace(${inner}, "${label}", "${value}", "${source}", "${pattern}")`, query);

/** Grafana shows a node's figure only from a column named mainstat, so count_values turns each value into that label. */
function floorPlan() {
  const devices = `topk by (device) (1, ${latest('magpie_site_device_info', 'device, name, group, role, x, y')})`;
  const percent = `floor(100 * ${latest('magpie_site_device_lit_yield_ratio', 'device')} + 1e-9)`;
  const nodes = `${devices} * on (device) group_left (mainstat) count_values by (device) ("mainstat", ${percent}) or on (device) ${devices}`;
  const hops = `count_values by (from, to) ("mainstat", ${latest('magpie_site_route_readings_total', 'from, to')})`;
  return graph({
    title: 'Floor plan', unit: units.Number,
    about: "Each reporter with its yield in lit hours, and each hop with the readings that came by it. Floors lie side by side.",
    nodes: relabelled(nodes, ['id', '$1', 'device'], ['title', '$1', 'name'], ['subtitle', '$1', 'group'],
        ['fixedx', '$1', 'x'], ['fixedy', '$1', 'y'], ['color', 'gray', 'device'], ['color', 'red', 'mainstat', '[0-4]?[0-9]'],
        ['color', 'orange', 'mainstat', '[5-8][0-9]'], ['color', 'green', 'mainstat', '9[0-9]|100'], ['mainstat', '$1%', 'mainstat'],
        ['color', 'blue', 'role', 'sink'], ['mainstat', 'sink', 'role', 'sink']),
    edges: relabelled(`label_join(${hops}, "id", "-", "from", "to")`, ['source', '$1', 'from'], ['target', '$1', 'to']),
  });
}

const site = board({
  name: 'site', title: 'Magpie: site and routes', about: 'Where are the devices that do badly, and by which way do readings come?',
  panels: [
    floorPlan(),
    bars({
      title: 'Readings by hops', about: 'Since the run began. One hop is a direct delivery.', unit: units.Number, width: 8,
      queries: {'hops: {{hops}}': sumBy('hops', of('magpie_readings_by_hops_total'))}, empty: 'nothing arrived',
    }),
    bars({
      title: 'Readings by relay', about: "Others' readings that each reporter passed on, and that then reached a sink.",
      unit: units.Number, width: 8, empty: 'no relays',
      queries: {
        'device {{to}}': `${sumBy('to', of('magpie_site_route_readings_total'))} and on (to) ` +
            relabelled(of('magpie_site_device_info', 'role="reporter"'), ['to', '$1', 'device']),
      },
    }),
    bars({
      title: 'Packets by sink', about: 'That reached each sink, whoever else they reached.', unit: units.Number, width: 8,
      queries: {'sink {{device}}': sumBy('device', of('magpie_sink_received_total'))},
    }),
    ...[['all', 'Yield by group'], ['lit', 'Yield by group, in lit hours']].map(([hours, title]) => bars({
      title, about: 'Of the readings that the manifest asks for, the share that has arrived.', unit: units.PercentUnit, width: 8,
      queries: {'{{group}}': sumBy('group', of('magpie_group_yield_ratio', `hours="${hours}"`))}, empty: 'no groups, or no period',
      colours: YIELD_COLOURS,
    }).max(1)),
    bars({
      title: 'Reporters heard by group', about: 'The share of them of which any reading has arrived.', unit: units.PercentUnit,
      width: 8, empty: 'no groups', colours: [[null, 'orange'], [1, 'green']],
      queries: {'{{group}}': `${sumBy('group', of('magpie_group_reporters_heard'))} / ${sumBy('group', of('magpie_group_reporters'))}`},
    }).max(1),
    figure({
      title: 'Alarms in time', about: 'Of the alarms that sensors have raised, the share that reached a sink in time.',
      unit: units.PercentUnit, width: 8, height: 8, empty: 'no alarms', colours: YIELD_COLOURS,
      query: `${total('magpie_alarms_in_time')} / ${total('magpie_alarms_raised')}`,
    }),
    lines({
      title: 'Alarms', about: 'Since the run began.', unit: units.Number, width: 16, empty: 'no alarms',
      queries: {'raised': total('magpie_alarms_raised'), 'in time': total('magpie_alarms_in_time')},
    }),
  ],
});

const RADIOS = [['wake', 'Wake-up radio'], ['main', 'Main radio']];

const medium = board({
  name: 'medium', title: 'Magpie: medium', about: 'What is on the air, and what becomes of it?', byDevice: true,
  panels: [
    figure({
      title: 'Busiest hour', about: 'The largest share of an hour for which one device has sent.', unit: units.PercentUnit,
      width: 8, query: highest('magpie_worst_hour_airtime_ratio'),
    }),
    figure({title: 'Busiest device', about: 'Its ID.', unit: units.Number, width: 8, query: highest('magpie_busiest_device_id')}),
    figure({
      title: 'Over the duty cycle', about: 'Devices that have sent for longer in some hour than the manifest allows.',
      unit: units.Number, width: 8, query: highest('magpie_devices_over_duty_cycle'), empty: 'no limit', colours: RED_ABOVE_ZERO,
    }),
    lines({
      title: 'Duty cycle', about: "Each chosen device's busiest hour so far, and that of any device, against the limit.",
      unit: units.PercentUnit, width: 24,
      queries: {
        'limit': highest('magpie_duty_cycle_limit_ratio'),
        'busiest': highest('magpie_worst_hour_airtime_ratio'),
        'device {{device}}': of('magpie_device_worst_hour_airtime_ratio', CHOSEN),
      },
    }).overrideByQuery('A', [{id: 'custom.lineStyle', value: {fill: 'dash', dash: [6, 6]}}]),
    ...RADIOS.map(([radio, title]) => lines({
      title: `${title}: frames by fate`, about: 'A frame counts as received if any of its listeners received it.',
      unit: PER_SIMULATED_SECOND, stacked: true, empty: 'none sent',
      queries: {'{{fate}}': occurring(of('magpie_frames_total', `radio="${radio}"`), 'fate')},
    })),
    lines({
      title: 'Collisions', about: 'The share of receptions that another frame destroyed.', unit: units.PercentUnit,
      queries: {'{{radio}}': share('radio', of('magpie_receptions_total', 'fate="collision"'), of('magpie_receptions_total'))},
    }),
    lines({
      title: 'Time on the air', about: 'Air time of all frames, as a share of simulated time.', unit: units.PercentUnit,
      queries: {'{{radio}}': perSimulatedSecond(of('magpie_airtime_seconds_total'), 'radio')},
    }),
    bars({
      title: 'Receptions by fate', about: 'One for each listener of each frame, since the run began.', unit: units.Short,
      queries: {'{{radio}}: {{fate}}': occurred(of('magpie_receptions_total'), 'radio, fate')},
    }),
    lines({
      title: 'Handshakes and false wakes', about: 'Completed wake-up handshakes, and wake-ups by noise.',
      unit: PER_SIMULATED_SECOND,
      queries: {
        'handshakes': perSimulatedSecond(of('magpie_alignments_total')),
        'false wakes': perSimulatedSecond(of('magpie_false_wakes_total')),
      },
    }),
  ],
});

const faults = board({
  name: 'faults', title: 'Magpie: faults and recovery', about: 'What struck, what did it cost, and did the network recover?',
  byDevice: true,
  panels: [
    figure({
      title: 'Active', about: 'Strikes that hold now.', unit: units.Number, width: 6, query: total('magpie_faults_active'),
      colours: [[null, 'green'], [1, 'orange']],
    }),
    unrecovered().span(6),
    figure({
      title: 'Slowest recovery', about: "Simulated time from a fault's end until every live reporter had delivered again.",
      unit: units.Seconds, width: 6, query: highest('magpie_fault_recovery_seconds'), empty: 'none yet',
    }),
    violations().span(6),
    deliveryRatio(), lossesByCause(),
    bars({
      title: 'Recovery by kind of fault', about: 'The longest, in simulated time.', unit: units.Seconds, width: 8,
      queries: {'{{kind}}': highest('magpie_fault_recovery_seconds', 'kind')}, empty: 'none yet',
    }),
    bars({
      title: 'Slots lost by kind of fault', about: 'From each strike until its recovery, for any cause.', unit: units.Short,
      width: 8, queries: {'{{kind}}': occurred(of('magpie_fault_slots_lost_total'), 'kind')}, empty: 'none lost',
    }),
    lines({
      title: 'Downtime', about: "Simulated time from a device's loss of power to its next boot, over the run so far.",
      unit: units.Seconds, width: 8, queries: statistics('magpie_time_down_seconds'), empty: 'none',
    }),
    lines({
      title: 'Clock error',
      about: "How far packets have been from the middle of the sink's window, over the run so far. Past half the guard, they " +
          "miss. Where a root keeps the time, also each chosen device's network time less that root's clock.",
      unit: units.Seconds, width: 8, signed: true, empty: 'no slots',
      queries: {
        'packets, {{statistic}}': highest('magpie_packet_clock_error_seconds', 'statistic'),
        'device {{device}}': of('magpie_device_clock_error_seconds', CHOSEN),
      },
    }),
    lines({
      title: 'Clock losses and re-alignments', about: 'Since the run began.', unit: units.Number, width: 8,
      queries: {'clock losses': total('magpie_clock_losses_total'), 're-alignments': total('magpie_realignments_total')},
    }),
    lines({
      title: 'Edges', about: 'Edges to a parent by their state, and those given up since the run began.', unit: units.Number,
      width: 8, empty: 'no tree',
      queries: {
        '{{state}}': withThe('tree', highest('magpie_edges', 'state')),
        'expired': withThe('tree', total('magpie_edges_expired_total')),
      },
    }),
  ],
});

const NEEDS_WORKER_METRICS = 'needs magpie worker --metrics';

const cluster = board({
  name: 'cluster', title: 'Magpie: cluster health', about: 'Does the emulator keep up, and who holds it back?',
  panels: [
    simulatedTime().span(8),
    figure({
      title: 'Progress', about: "Of the manifest's duration.", unit: units.PercentUnit, width: 8,
      query: `${highest('magpie_simulated_seconds_total')} / ${highest('magpie_run_duration_seconds')}`,
    }),
    figure({
      title: 'Processes', about: 'The medium and the workers that answer scrapes.', unit: units.Number, width: 8,
      query: `count(${of('process_cpu_seconds_total')})`,
    }),
    lines({
      title: 'Speed', about: 'Simulated seconds per wall second. A target of 0 sets no limit.', unit: TIMES, width: 8,
      queries: {held: highest('magpie_speed_ratio'), target: highest('magpie_speed_target_ratio')},
    }),
    lines({
      title: 'Lag', about: 'Wall time by which a paced run is behind.', unit: units.Seconds, width: 8,
      queries: {lag: highest('magpie_lag_seconds')},
    }),
    lines({
      title: 'Windows', about: 'Synchronisation windows per wall second.', unit: units.Hertz, width: 8,
      queries: {windows: sumBy('', rate(of('magpie_windows_total')))},
    }),
    lines({
      title: 'Barrier wait', about: 'The share of wall time in which the medium waits for each worker.',
      unit: units.PercentUnit, width: 8, stacked: true, empty: 'no workers',
      queries: {'worker {{worker}}': sumBy('worker', rate(of('magpie_barrier_wait_seconds_total')))},
    }),
    lines({
      title: 'Workers busy', about: 'The share of wall time in which each worker runs its devices.', unit: units.PercentUnit,
      width: 8, empty: NEEDS_WORKER_METRICS,
      queries: {'worker {{worker}}': sumBy('worker', rate(of('magpie_worker_window_seconds_sum')))},
    }),
    lines({
      title: 'Time for a window', about: 'Wall time that a worker takes to run one.', unit: units.Seconds, width: 8,
      queries: quantiles('magpie_worker_window_seconds'), empty: NEEDS_WORKER_METRICS,
    }),
    lines({
      title: 'CPU', about: 'Of one core, for each process.', unit: units.PercentUnit,
      queries: {'{{job}} {{instance}}': rate(of('process_cpu_seconds_total'))},
    }),
    lines({
      title: 'Memory', about: 'Resident. It should not grow with simulated time.', unit: units.BytesIEC,
      queries: {'{{job}} {{instance}}': of('process_resident_memory_bytes')},
    }),
  ],
});

const ofCampaign = (metric, ...matchers) => `magpie_campaign_${metric}{${['campaign="$campaign"', ...matchers].join(', ')}}`;
const runs = (...matchers) => `sum(${ofCampaign('runs_total', ...matchers)})`;
const byPoint = (measure) => ({'{{point}}': `avg by (point) (${ofCampaign('point_mean_ratio', `measure="${measure}"`)})`});

const campaign = board({
  name: 'campaign', title: 'Magpie: campaign', about: 'How far has it got, and which points do well?', ofCampaign: true,
  panels: [
    figure({
      title: 'Progress', about: 'Of the planned runs. A search may need fewer.', unit: units.PercentUnit, width: 6,
      query: `${runs()} / sum(${ofCampaign('runs_planned')})`,
    }),
    figure({title: 'Runs done', about: 'Those before a resumption included.', unit: units.Number, width: 6, query: runs()}),
    figure({
      title: 'Failed', about: 'By a violation, or a missed expectation.', unit: units.Number, width: 6,
      query: runs('outcome="failed"'), colours: RED_ABOVE_ZERO,
    }),
    figure({
      title: 'Broken', about: 'Runs that crashed or ran out of time.', unit: units.Number, width: 6,
      query: runs('outcome="broken"'), colours: RED_ABOVE_ZERO,
    }),
    lines({
      title: 'Runs by outcome', about: 'Since the campaign began.', unit: units.Number, stacked: true,
      queries: {'{{outcome}}': sumBy('outcome', ofCampaign('runs_total'))},
    }),
    bars({
      title: 'Failures by point', about: 'Runs that failed or broke.', unit: units.Number,
      queries: {'{{point}}': sumBy('point', ofCampaign('point_failures_total'))},
    }),
    bars({
      title: 'Yield by point', about: 'The share of due readings that arrived: the mean of the runs so far.',
      unit: units.PercentUnit, height: 12, queries: byPoint('yield'), empty: 'needs reporting.every',
    }).max(1),
    bars({
      title: 'Delivery by point', about: 'The share of scheduled slots that reached a sink: the mean of the runs so far.',
      unit: units.PercentUnit, height: 12, queries: byPoint('delivery_ratio'), empty: 'no slots yet',
    }).max(1),
  ],
});

module.exports = [overview, site, energy, medium, faults, cluster, campaign];
