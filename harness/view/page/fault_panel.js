// Injects and lifts faults, and lists them with the violations.
'use strict';

/** Each kind, with an example of the keys that it needs. */
const FAULT_KEYS = {
  node_outage: '', sink_outage: '', blackout: '', dimming: 'factor: 0.25', rtc_loss: '', drift_step: 'by: 30ppm',
  drift_ramp: 'by: 30ppm, over: 10min', link_cut: 'links: [[0, 1]]', partition: '', jamming: '',
  burst_loss: 'burst: 2s, gap: 20s', false_wakes: 'rate: 2Hz', write_cut: '', storage_corruption: '',
};

const injectFault = (keys) => command({inject: asBytes(`{${keys}}`)});
const liftFault = (index) => command({lift: asBytes(String(index))});

function listItem(words, action) {
  const button = action && Object.assign(element('button', {'aria-label': `${action.name}: ${words}`}, action.name), {onclick: action.act});
  return element('li', {}, element('span', {}, words), button || null);
}

function faultItem({index, fault, phase}, liftable) {
  const words = `${fault.slice(1, -1)} (${{ahead: 'to come', begun: 'in force', over: 'over'}[phase]})`;
  return listItem(words, liftable && phase === 'begun' && {name: 'Lift', act: () => liftFault(index)});
}

/** `show` gets the time of a violation that the user asks for. */
function startFaultPanel(show) {
  const MOST_LISTED = 200;
  const [kind, nodes, length, keys] = ['kind', 'nodes', 'for', 'keys'].map((name) => byId(`fault-${name}`));
  const suggestNodes = () => (nodes.value = kind.value === 'link_cut' || kind.value === 'sink_outage' ? '' : run.selected ?? nodes.value);
  kind.append(...Object.keys(FAULT_KEYS).map((name) => element('option', {value: name}, spaced(name))));
  kind.onchange = () => {
    keys.value = FAULT_KEYS[kind.value];
    suggestNodes();
  };
  when('select', suggestNodes);
  byId('inject').onsubmit = (event) => {
    event.preventDefault();
    const whom = /^\s*(all|reporters|\[.*)\s*$/.test(nodes.value) ? nodes.value : `[${nodes.value}]`;
    injectFault([`kind: ${kind.value}`, nodes.value && `nodes: ${whom}`, length.value && `for: ${length.value}`, keys.value]
        .filter(Boolean).join(', '));
  };
  when('update', () => {
    byId('inject').hidden = !canChange();
    const liftableFirst = [...run.faults].reverse().sort((a, b) => (b.phase === 'begun') - (a.phase === 'begun'));
    fill(byId('faults'), [liftableFirst.slice(0, MOST_LISTED), canChange()], ([faults, liftable]) =>
      faults.map((fault) => faultItem(fault, liftable)));
    fill(byId('violations'), [run.marks.violations, canChange() || run.faults.length > 0], ([violations, hasMore]) =>
      (violations.length === 0 && !hasMore ? note('There are none.') : violations.map(({time, device, rule, what}) =>
        listItem(`▼ ${clockTime(time)}, ${deviceName(device)} broke ${spaced(rule)}: ${what}`, {name: 'Show', act: () => show(time, device)}))));
  });
}
