// All that is known of the selected device, and what can be done to it.
'use strict';

function deviceFacts(device) {
  const route = device.next_hop === null ? 'none yet' : `to ${device.next_hop}${device.relayed > 0 ? `, relayed ${count(device.relayed)}` : ''}`;
  return [
    ['Voltage', `${device.voltage_v.toFixed(3)} V`],
    ['State', device.in_outage ? 'held off' : !device.powered ? 'off' : device.state || 'on'],
    ['Queue', counted(device.queued, 'reading')],
    ...(device.sink ? [] : [['Delivered', `${count(device.readings_delivered)} of ${count(device.readings_taken)}`], ['Route', route]]),
    device.slot > 0 ? ['Slot', `${device.slot}${device.time_valid ? '' : ', no time'}`] : ['Used', scaled(device.consumed_j, 'J')],
  ];
}

function linkTable(device) {
  if (device.links.length === 0) return note('No packet has been heard from it, or by it.');
  const busiestFirst = [...device.links].sort((a, b) => (b.from === device.id) - (a.from === device.id) || b.received - a.received);
  return table([
    ['Link', ({from, to}) => (from === device.id ? `to ${to}` : `from ${from}`)],
    ['Received', ({received}) => count(received), 'number'],
    ['Lost', ({lost}) => count(lost), 'number'],
    ['Level', ({level_dbm: level}) => (level === null ? '–' : `${level.toFixed(1)} dBm`), 'number'],
  ], busiestFirst, 50);
}

function voltageChart() {
  const line = (more) => ({data: [], borderColor: CHARGE_COLOUR, borderWidth: 1.2, pointRadius: 0, ...more});
  const threshold = () => line({borderColor: GREY, borderDash: [3, 3], borderWidth: 1});
  const chart = addChart(byId('device-section'), 100, {
    type: 'line',
    data: {datasets: [line(), line({fill: '-1', backgroundColor: '#1d8a5c55'}), threshold(), threshold()]},
    options: {
      parsing: false,
      events: [],
      scales: {
        x: {type: 'linear', min: 0, ticks: {maxRotation: 0, maxTicksLimit: 4, font: {size: 10}, callback: (time) => duration(time, 2)}},
        y: {ticks: {maxTicksLimit: 4, font: {size: 10}, callback: (volts) => `${rounded(volts)} V`}},
      },
    },
  }, byId('voltage'));
  chart.canvas.setAttribute('aria-label', 'Its voltage so far, between the levels at which it boots and browns out');
  return (device, spans) => {
    const points = [...spans.filter(([time]) => time < now()), [now(), device.voltage_v, device.voltage_v]];
    const [low, high, off, boot] = chart.data.datasets;
    [low.data, high.data] = [1, 2].map((column) => points.map((point) => ({x: point[0], y: point[column]})));
    [off.data, boot.data] = run.site.thresholds_v[device.id].slice(0, 2).map((y) => [{x: 0, y}, {x: now(), y}]);
    chart.options.scales.x.max = now() || 1;
    chart.update();
  };
}

function showLog(lines) {
  const log = byId('device-log');
  const wasAtItsEnd = log.scrollTop + log.clientHeight >= log.scrollHeight - 4;
  setText('device-log', lines.map((line) => `${clockTime(line.time_s)}  ${line.text}`).join('\n') || 'Its firmware has logged nothing.');
  if (wasAtItsEnd) log.scrollTop = log.scrollHeight;
}

/** A button that strikes the selected device with a fault, or lifts the one that holds on it alone. */
function offerFault(id, kindOf, [strike, lift]) {
  const isOnItAlone = ({fault, phase}) => phase === 'begun' && fault.includes(`kind: ${kindOf(run.selected)}`) &&
      (fault.includes(`nodes: [${run.selected}]`) || (run.selected === 0 && !fault.includes('nodes:')));
  const holding = () => run.faults.find(isOnItAlone);
  byId(id).onclick = () => (holding() ? liftFault(holding().index) : injectFault(`kind: ${kindOf(run.selected)}, nodes: [${run.selected}]`));
  for (const name of ['update', 'select']) when(name, () => setText(id, holding() ? lift : strike));
}

function startDevicePanel() {
  const drawVoltage = voltageChart();
  let shown;
  const refresh = oneAtATime(async () => {
    const id = run.selected;
    const wanted = JSON.stringify([id, now(), run.devices[id]]);
    if (id === null || wanted === shown) return;
    const [{device}, spans] = await Promise.all([control({device: id}), ask('voltage', {device: id})]);
    if (id !== run.selected) return;
    shown = wanted;
    fill(byId('device-links'), {id, links: device.links}, linkTable);
    fill(byId('device-counters'), Object.entries(device.counters), (counters) =>
      table([['Counter', ([name]) => name], ['Count', ([, value]) => count(value), 'number']], counters));
    showLog(device.log);
    drawVoltage(device, spans);
  });
  const show = () => {
    const device = run.devices[run.selected];
    byId('device-hint').hidden = Boolean(device);
    byId('device-details').hidden = !device;
    setText('device-label', [device?.sink ? 'a sink' : '', device?.label].filter(Boolean).join(', '));
    if (!device) return;
    byId('device-actions').hidden = !canChange();
    byId('move').hidden = !device.position_m;
    if (device.position_m && !byId('move').contains(document.activeElement)) {
      [byId('move-x').value, byId('move-y').value] = device.position_m.map((metres) => Number(metres.toFixed(3)));
    }
    fill(byId('device-facts'), deviceFacts(device), (facts) => facts.map(([label, figure]) =>
      element('div', {}, element('dt', {}, label), element('dd', {class: 'figure'}, figure))));
    refresh();
  };
  when('update', show);
  when('select', () => {
    if (byId('device-id').valueAsNumber !== run.selected && (run.selected !== null || document.activeElement !== byId('device-id'))) {
      byId('device-id').value = run.selected ?? '';
    }
    show();
  });
  byId('device-id').max = run.site.thresholds_v.length - 1;
  byId('device-id').oninput = () => select(byId('device-id').valueAsNumber);
  offerFault('outage', (id) => (isSink(id) ? 'sink_outage' : 'node_outage'), ['Switch off', 'Switch on']);
  offerFault('shade', () => 'blackout', ['Cut harvest', 'Restore harvest']);
  byId('move').onsubmit = (event) => {
    event.preventDefault();
    command({move: {device: run.selected, to: {x: byId('move-x').valueAsNumber, y: byId('move-y').valueAsNumber}}});
  };
}
