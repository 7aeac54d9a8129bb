// What comes first in a run's report: how it went, in a few sentences and figures.
'use strict';

/** [cause, slots] for each cause that cost any, the costliest first. */
const rankedLosses = (lost) => Object.entries(lost).filter(([, slots]) => slots > 0).sort((a, b) => b[1] - a[1]);

const deliveredShare = (node) => (node.opportunities > 0 ? node.delivered / node.opportunities : null);
const hasSlots = (summary) => summary.has?.slots ?? true;
const hasTree = (summary) => summary.has?.tree ?? true;

/** Those that delivered the least come first, and among equals those that harvested the least. */
function weakestFirst(summary) {
  const [{share}] = yardsticks(summary);
  return [...summary.nodes].sort((a, b) => (share(a) ?? 0) - (share(b) ?? 0) || a.harvested_j - b.harvested_j);
}

const meanHarvest = (summary, node) => scaled(node.harvested_j / (summary.metered_s || 1), 'W');
const neverEnded = (fault) => fault.in_force && fault.ended_s === null;
const struckFaults = (summary) => summary.faults.filter((fault) => fault.strikes > 0 && !neverEnded(fault));
const unrecoveredFaults = (summary) => struckFaults(summary).filter((fault) => fault.recovery_s === null);
const heardCount = (summary) => summary.nodes.filter(wasHeard).length;
const listed = (ids) => ids.slice(0, 8).join(', ') + (ids.length > 8 ? ', …' : '');
const inWords = (clauses) => (clauses.length > 1 ? `${clauses.slice(0, -1).join(', ')} and ${clauses.at(-1)}` : clauses[0]);
const hourly = (rate) => count(Number(rounded(rate)));

// Each finding is a list of {words, worrying}: a sentence, and whether it turns the verdict amber.

function headlineFinding(summary) {
  const {service, reporters} = summary;
  const heard = heardCount(summary);
  if (heard === 0) return {words: `No reading arrived in ${duration(summary.simulated_s)}.`, worrying: true};
  const who = heard < reporters ? `${count(heard)} of ${count(reporters)} reporters ${heard === 1 ? 'was' : 'were'} heard` :
      (reporters === 1 ? 'The reporter was heard' : `All ${count(reporters)} reporters were heard`);
  if (!isPeriodic(summary)) {
    const rates = service?.readings_per_hour;
    const words = rates ? `${who}: ${hourly(rates.median)} readings an hour from the median one, ${hourly(rates.least)} from the least.` :
        `${who}.`;
    return {words, worrying: heard < reporters};
  }
  const lit = hasNights(summary) ? ` (${percent(service.yield_lit)} in lit hours)` : '';
  return {
    words: `${who}, and ${percent(service.yield)} of the readings due arrived${lit}.`,
    worrying: heard < reporters || (service.yield_lit ?? service.yield) < 0.9,
  };
}

function unheardFindings(summary, series) {
  const unheard = summary.nodes.filter((node) => !wasHeard(node));
  const neverBooted = ({id, powered}) => series !== null && !powered && series.voltage.brownouts[id] === 0 &&
      largest(series.voltage.high_mv[id]) < series.voltage.thresholds_mv[id][0];
  const deadSinks = (summary.sinks ?? [summary.sink]).filter(neverBooted);
  const far = unheard.filter((node) => node.in_reach === false);
  const off = unheard.filter((node) => node.in_reach !== false && neverBooted(node));
  const rest = unheard.length === summary.reporters ? [] : unheard.filter((node) => node.in_reach !== false && !neverBooted(node));
  return [[deadSinks, 'never reached the boot voltage', 'sink'], [far, 'cannot reach any sink'],
    [off, 'never reached the boot voltage'], [rest, 'went unheard']]
      .filter(([nodes]) => nodes.length > 0)
      .map(([nodes, what, noun = 'reporter']) => ({words: `${counted(nodes.length, noun)} ${what}: ${listed(nodes.map(({id}) => id))}.`}));
}

function missingFindings(summary) {
  if (!isPeriodic(summary)) return [];
  const {service} = summary;
  const explain = (opening, missing) => {
    const total = sum(Object.values(missing));
    const main = rankedLosses(missing).filter(([, periods]) => periods >= total / 20).slice(0, 3);
    const clauses = main.map(([reason, periods]) => `${MISSING[reason]?.[2] ?? spaced(reason)} (${percent(periods / total)})`);
    return total > 0 ? [{words: `${opening}: ${clauses.join('; ')}.`}] : [];
  };
  return [...explain('Why readings are missing', service.missing),
    ...(hasNights(summary) ? explain('In lit hours', service.missing_lit) : [])];
}

function laterFindings({service}) {
  const judged = service?.judged;
  if (!(judged?.due > 0)) return [];
  const lit = judged.due_lit > 0 && judged.due_lit < judged.due ? `, and ${percent(judged.yield_lit)} in lit hours` : '';
  return [{words: `Leaving out the first ${duration(judged.from_s)}, the yield is ${percent(judged.yield)}${lit}.`}];
}

function scheduleFindings(summary) {
  const {formation, collection, tree} = summary;
  if (!hasTree(summary)) return [];
  if (!formation.completed) {
    const ended = tree.components > 1 ? `${counted(summary.reporters, 'reporter')} ended in ${count(tree.components)} components` :
        'the reporters merged';
    const unheard = summary.readings.taken > 0 && summary.readings.delivered === 0 ? ', so none listened for their packets' : '';
    return [{words: `The network never formed: ${ended}, and no sink adopted a schedule${unheard}.`, worrying: true}];
  }
  const clauses = [`formed in ${duration(formation.time_s)}`];
  if (collection.opportunities > 0) clauses.push(`delivered ${percent(collection.delivery_ratio)} of the slots that it scheduled`);
  if (tree.components > 1) clauses.push(`ended in ${count(tree.components)} components`);
  return [{words: `The network ${inWords(clauses)}.`, worrying: hasSlots(summary) && !isPeriodic(summary) && !(collection.delivery_ratio >= 0.8)}];
}

function cycleFindings({collection}) {
  const setter = collection.cycle_set_by;
  if (!setter?.stands_out) return [];
  return [{
    words: `Device ${setter.device} charges so slowly that it sets the cycle for all: ${duration(collection.cycle_s)}, ` +
        `where the median device needs ${duration(setter.median_needs_s)}.`,
    worrying: true,
  }];
}

function troubleFindings(summary) {
  const unrecovered = unrecoveredFaults(summary).length;
  const struck = struckFaults(summary).length;
  const {airtime} = summary;
  const apart = new Set(summary.warnings?.map(({device}) => device)).size;
  return [
    unrecovered > 0 && {words: `It did not recover from ${counted(unrecovered, 'fault')}.`, worrying: true},
    unrecovered === 0 && struck > 0 &&
        {words: `It recovered from ${['its fault', 'both faults'][struck - 1] ?? `all ${count(struck)} faults`}.`},
    apart > 0 && {
      words: `${summary.warning_count > summary.warnings.length ? 'At least ' : ''}${counted(apart, 'reporter')} ` +
          'that could have delivered stayed apart for too long.',
      worrying: true,
    },
    airtime?.within_limit === false && {
      words: `${counted(airtime.devices_over, 'device')} broke the duty-cycle limit of ${percent(airtime.limit)}: ` +
          `device ${airtime.device} sent for ${rounded(airtime.worst_hour_share * 100)}% of an hour.`,
      worrying: true,
    },
  ].filter(Boolean);
}

function verdictOf(summary, series) {
  const findings = [...outlookFindings(summary), headlineFinding(summary), ...unheardFindings(summary, series),
    ...scheduleFindings(summary), ...missingFindings(summary), ...laterFindings(summary), ...cycleFindings(summary),
    ...troubleFindings(summary), ...warningFindings(summary)];
  if (!summary.complete) {
    findings.unshift({words: `The run ended early (${summary.ending}${summary.error ? `: ${summary.error.split('\n')[0]}` : ''}).`, worrying: true});
  }
  const violations = summary.invariant_violations;
  if (violations > 0) findings.unshift({words: `The checker found ${counted(violations, 'violation')}.`});
  const worrying = findings.some((finding) => finding.worrying) || worstTile(summary).tone === 'warn';
  const [headline, ...rest] = findings.map(({words}) => words);
  const tone = violations > 0 || summary.ending === 'broken' ? 'bad' : (worrying ? 'warn' : 'good');
  return {tone, headline, detail: rest.join(' ')};
}

function heardTile(summary) {
  const heard = heardCount(summary);
  const {first_heard_s: first, first_heard_lit_s: lit} = summary.service ?? {};
  const [key, who] = [['all', 'all'], ['p95', '95%'], ['median', 'half']].find(([name]) => first?.[name] > 0) ?? [];
  return {
    label: 'Reporters heard', figure: `${count(heard)} of ${count(summary.reporters)}`, tone: heard < summary.reporters ? 'warn' : '',
    detail: key && `${who} within ${duration(lit[key])}${lit[key] === first[key] ? '' : ' of light'}`,
  };
}

function yieldTile(summary) {
  const {service, collection} = summary;
  if (isPeriodic(summary)) {
    const lit = hasNights(summary) ? `; ${percent(service.yield_lit)} in lit hours` : '';
    return {label: 'Yield', figure: percent(service.yield), detail: `of one every ${duration(service.period_s)}${lit}`};
  }
  if (service) return {label: 'Readings an hour', figure: hourly(service.readings_per_hour.median), detail: 'from the median reporter'};
  return {label: 'Slots delivered', figure: collection.opportunities > 0 ? percent(collection.delivery_ratio) : 'none'};
}

function worstTile(summary) {
  const {service} = summary;
  const worst = service ? summary.nodes[(hasNights(summary) ? service.worst_lit.id : service.worst_reporter) - 1] : weakestFirst(summary)[0];
  const [{share}] = yardsticks(summary);
  const tile = {label: 'Worst reporter', figure: `device ${worst.id}`, tone: share(worst) >= (isPeriodic(summary) ? 0.8 : 0.5) ? '' : 'warn'};
  if (!wasHeard(worst)) return {...tile, detail: `never heard; harvests ${meanHarvest(summary, worst)}`};
  if (share(worst) === 1) return {...tile, figure: 'none', detail: 'all did equally well'};
  const result = summary.service && !isPeriodic(summary) ? `${hourly(perHour(summary, worst))} an hour` :
      percent(share(worst)) + (hasNights(summary) ? ' in lit hours' : '');
  return {...tile, detail: `${result} on ${meanHarvest(summary, worst)}`};
}

function latencyTile({service, readings}) {
  const latency = service?.latency_s;
  if (latency) return {label: 'Latency', figure: duration(latency.median), detail: `median; 90% within ${duration(latency.p90)}`};
  const mean = readings.latency_mean_s;
  return {label: 'Latency', figure: mean === null ? '–' : duration(mean), detail: mean === null ? 'nothing arrived' : 'mean'};
}

function faultTile(summary) {
  const struck = struckFaults(summary);
  const unrecovered = unrecoveredFaults(summary);
  return struck.length > 0 && {
    label: 'Faults recovered from',
    figure: `${count(struck.length - unrecovered.length)} of ${count(struck.length)}`,
    detail: unrecovered.length > 0 ? `not from ${spaced(unrecovered[0].kind)} at ${duration(unrecovered[0].at_s)}` :
        `slowest in ${duration(largest(struck.map((fault) => fault.recovery_s)))}`,
    tone: unrecovered.length > 0 ? 'warn' : '',
  };
}

function tilesOf(summary) {
  const {airtime, invariant_violations: violations} = summary;
  return [
    heardTile(summary), yieldTile(summary), worstTile(summary), latencyTile(summary), outlookTile(summary), faultTile(summary),
    airtime && {label: 'Worst hour on the air', figure: `${rounded(airtime.worst_hour_share * 100, 2)}%`,
      detail: `device ${airtime.device}${summary.simulated_s < 3600 ? ', in a shorter run' : ''}${airtime.limit === null ? '' : `; the limit is ${percent(airtime.limit)}`}`,
      tone: airtime.within_limit === false ? 'warn' : ''},
    {label: 'Checker', figure: violations > 0 ? counted(violations, 'violation') : 'no violation',
      detail: counted(summary.brownouts, 'brownout'), tone: violations > 0 ? 'bad' : ''},
  ].filter(Boolean);
}

function addBreaches(id, title, tone, breaches, most) {
  if (breaches.length === 0) return;
  addSection(id, title, 'The first of them. Running manifest.yaml repeats them.', {wide: true})
      .append(table([
        ['Rule', (breach) => toned(tone, spaced(breach.rule))],
        ['At', (breach) => `${breach.time_s.toFixed(6)} s`, 'number'],
        ['Device', (breach) => breach.device, 'number'],
        ['What', (breach) => breach.what],
      ], breaches, most));
}
