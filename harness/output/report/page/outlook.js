// Whether the result will last, what was warned of, and what it assumes. Older results have none of these.
'use strict';

const allDevices = (summary) => [...(summary.sinks ?? []), ...summary.nodes];
const signedPercent = (share) => `${share < 0 ? '−' : '+'}${count(Math.round(Math.abs(share) * 100))}%`;

/** Those that die the soonest come first, then those with the least margin. */
const tightestFirst = (summary) => allDevices(summary)
    .filter((device) => (device.energy_margin ?? null) !== null)
    .sort((a, b) => (a.dies_s ?? Number.MAX_VALUE) - (b.dies_s ?? Number.MAX_VALUE) || a.energy_margin - b.energy_margin);

function outlookFindings(summary) {
  if (summary.service?.sustainable !== false) return [];
  const leaning = tightestFirst(summary).filter((device) => !device.sustainable);
  return [{
    words: `This result is not sustainable: it leans on the first charge of ${counted(leaning.length, 'device')}, ` +
        `and device ${leaning[0].id} runs out ${duration(leaning[0].dies_s)} from the start.`,
    worrying: true,
  }];
}

function warningFindings(summary) {
  const warnings = summary.site_warnings ?? [];
  return warnings.length === 0 ? [] : [{words: `Read the ${counted(warnings.length, 'warning')} below.`}];
}

function outlookTile(summary) {
  const devices = tightestFirst(summary);
  if (devices.length === 0) return false;
  const {sustainable} = summary.service;
  const dying = devices.filter((device) => device.dies_s !== null).length;
  const margin = signedPercent(-largest(devices.map((device) => -device.energy_margin)));
  return {
    label: 'Sustainable', figure: sustainable ? 'yes' : 'no', tone: sustainable ? '' : 'warn',
    detail: `least margin ${margin}${dying > 0 ? `; ${counted(dying, 'device')} will not stay up` : ''}`,
  };
}

function addSiteWarnings(summary) {
  const warnings = summary.site_warnings ?? [];
  if (warnings.length === 0) return;
  addSection('site-warnings', 'Warnings', 'What could be seen before the run.', {wide: true})
      .append(element('ul', {}, warnings.map((warning) => element('li', {}, warning))));
}

function addGroups(summary) {
  const groups = Object.entries(summary.service?.groups ?? {});
  if (groups.length === 0) return;
  const share = (key) => ([, group]) => (group[key] === null ? '–' : percent(group[key]));
  addSection('groups', 'Groups', 'As the manifest names them.', {wide: true}).append(table([
    ['Group', ([name]) => name],
    ['Heard', ([, group]) => `${count(group.reporters_heard)} of ${count(group.reporters)}`, 'number'],
    ['Yield', share('yield'), 'number'],
    ...(hasNights(summary) ? [['In lit hours', share('yield_lit'), 'number']] : []),
  ], groups));
}

function addOutlook(summary) {
  const devices = tightestFirst(summary);
  if (devices.length === 0) return;
  const fate = ({dies_s: dies, first_boot_s: boot, reserve_j: reserve}) => {
    if (dies !== null) return `${dies <= summary.metered_s ? 'ran' : 'runs'} out ${duration(dies)} from the start`;
    if (reserve !== null) return `stays up, with at least ${scaled(reserve, 'J')} to spare`;
    return boot === null ? 'never booted' : 'off at the end';
  };
  addSection('outlook', 'Margins', 'Each store is followed past the end of the run, at the draw that the run showed. ' +
      'The margin is the mean harvest over what it takes to stay up day and night.', {wide: true}).append(table([
    ['Device', (device) => device.id, 'number'],
    ['Margin', (device) => signedPercent(device.energy_margin), 'number'],
    ['Outlook', (device) => toned(device.sustainable ? '' : 'warn', fate(device))],
  ], devices, 10));
}

function addAssumed(summary) {
  const assumed = summary.assumed ?? [];
  if (assumed.length === 0) return;
  addSection('assumed', 'Assumed figures', 'The result leans on these, which are neither measured nor from a data sheet.', {wide: true})
      .append(table([
        ['Part', (each) => each.part],
        ['Figure', (each) => spaced(each.figure)],
        ['Value', (each) => each.value],
        ['Basis', (each) => each.reason],
      ], assumed));
}
