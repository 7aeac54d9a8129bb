// What comes first in a run's report: how it went, in a sentence and a few figures.
'use strict';

/** [cause, slots] for each cause that cost any, the costliest first. */
const rankedLosses = (lost) => Object.entries(lost).filter(([, slots]) => slots > 0).sort((a, b) => b[1] - a[1]);

const deliveredShare = (node) => (node.opportunities > 0 ? node.delivered / node.opportunities : null);

/** Those that delivered the least come first, and among equals those that harvested the least. */
const weakestFirst = (summary) => [...summary.nodes].sort((a, b) =>
  (deliveredShare(a) ?? 0) - (deliveredShare(b) ?? 0) || a.harvested_j - b.harvested_j);

const meanHarvest = (summary, node) => scaled(node.harvested_j / (summary.metered_s || 1), 'W');
const struckFaults = (summary) => summary.faults.filter((fault) => fault.strikes > 0);
const unrecoveredFaults = (summary) => struckFaults(summary).filter((fault) => fault.recovery_s === null);

function whyNotFormed(summary, series) {
  const silent = series ? summary.nodes.filter(({id}) =>
    largest(series.voltage.high_mv[id]) < series.voltage.thresholds_mv[id][0] && series.voltage.brownouts[id] === 0) : [];
  const neverBooted = silent.filter((node) => !node.powered);
  if (neverBooted.length > 0) {
    const ids = neverBooted.slice(0, 8).map((node) => node.id).join(', ') + (neverBooted.length > 8 ? ', …' : '');
    return `${counted(neverBooted.length, 'reporter')} never reached the boot voltage: ${ids}.`;
  }
  if (summary.tree.components > 1) return 'The merge tree below shows which reporters had not met.';
  return 'The reporters had merged, but the sink had not adopted a schedule.';
}

function outcomeOf(summary, series) {
  const {formation, collection} = summary;
  if (!formation.completed) {
    const apart = `${counted(summary.reporters, 'reporter')} in ${counted(summary.tree.components, 'component')}`;
    return {
      tone: 'warn',
      headline: `Never formed: ${apart} after ${duration(summary.simulated_s)}.`,
      detail: whyNotFormed(summary, series),
    };
  }
  const formed = `Formed in ${duration(formation.time_s)}`;
  if (collection.opportunities === 0) return {tone: 'warn', headline: `${formed}, and ended before the first round.`};
  const unrecovered = unrecoveredFaults(summary).length;
  const struck = struckFaults(summary).length;
  const clauses = [formed, `delivered ${percent(collection.delivery_ratio)} of its slots`];
  if (unrecovered > 0) clauses.push(`did not recover from ${counted(unrecovered, 'fault')}`);
  else if (struck > 0) clauses.push(`recovered from ${['its fault', 'both faults'][struck - 1] ?? `all ${count(struck)} faults`}`);
  return {
    tone: unrecovered > 0 || collection.delivery_ratio < 0.8 ? 'warn' : 'good',
    headline: `${clauses.slice(0, -1).join(', ')} and ${clauses.at(-1)}.`,
  };
}

function verdictOf(summary, series) {
  const outcome = outcomeOf(summary, series);
  const rest = [outcome.headline, outcome.detail].join(' ');
  const early = `The run ended early (${summary.ending}${summary.error ? `: ${summary.error}` : ''}).`;
  if (summary.invariant_violations > 0) {
    const headline = `The checker found ${counted(summary.invariant_violations, 'violation')}.`;
    return {tone: 'bad', headline, detail: summary.complete ? rest : `${early} ${rest}`};
  }
  if (!summary.complete) return {tone: summary.ending === 'broken' ? 'bad' : 'warn', headline: early, detail: rest};
  return outcome;
}

function faultTile(summary) {
  const struck = struckFaults(summary);
  const unrecovered = unrecoveredFaults(summary);
  if (struck.length === 0) return {label: 'Faults', figure: 'none'};
  return {
    label: 'Faults recovered from',
    figure: `${count(struck.length - unrecovered.length)} of ${count(struck.length)}`,
    detail: unrecovered.length > 0 ? `not from ${spaced(unrecovered[0].kind)} at ${duration(unrecovered[0].at_s)}` :
        `slowest in ${duration(largest(struck.map((fault) => fault.recovery_s)))}`,
    tone: unrecovered.length > 0 ? 'warn' : '',
  };
}

function tilesOf(summary) {
  const {formation, collection} = summary;
  const [mainLoss] = rankedLosses(collection.lost);
  const [weakest] = weakestFirst(summary);
  const share = deliveredShare(weakest);
  const violations = summary.invariant_violations;
  return [
    formation.completed ?
        {label: 'Formation', figure: duration(formation.time_s), detail: `a round takes ${duration(collection.cycle_s)}`} :
        {label: 'Formation', figure: 'not completed', tone: 'warn',
          detail: `${count(summary.tree.edges)} of ${counted(summary.reporters - 1, 'merge')}`},
    ...(collection.opportunities === 0 ? [{label: 'Delivered', figure: 'nothing', detail: 'no slot came due'}] : [
      {label: 'Delivered', figure: percent(collection.delivery_ratio),
        detail: `${count(collection.delivered)} of ${counted(collection.opportunities, 'slot')}`},
      {label: 'Main loss', figure: mainLoss ? spaced(mainLoss[0]) : 'none', detail: mainLoss && counted(mainLoss[1], 'slot')},
    ]),
    share === 1 ? {label: 'Weakest reporter', figure: 'none', detail: 'each delivered every slot'} :
        {label: 'Weakest reporter', figure: `device ${weakest.id}`,
          detail: share === null ? `harvests ${meanHarvest(summary, weakest)}` :
              `${percent(share)} on ${meanHarvest(summary, weakest)}`},
    faultTile(summary),
    {label: 'Checker', figure: violations > 0 ? counted(violations, 'violation') : 'no violation',
      detail: counted(summary.brownouts, 'brownout'), tone: violations > 0 ? 'bad' : ''},
  ];
}

function addViolations(summary) {
  if (summary.violations.length === 0) return;
  addSection('violations', 'Violations', 'The first of them. Running manifest.yaml repeats them.', {wide: true})
      .append(table([
        ['Rule', (violation) => toned('bad', spaced(violation.rule))],
        ['At', (violation) => `${violation.time_s.toFixed(6)} s`, 'number'],
        ['Device', (violation) => violation.device, 'number'],
        ['What', (violation) => violation.what],
      ], summary.violations));
}
