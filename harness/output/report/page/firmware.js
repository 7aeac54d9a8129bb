// What a user's own firmware said of itself: its counters, its states, and how it failed.
'use strict';

function addFirmwareFailure(summary) {
  if (!summary.firmware?.failure) return;
  addSection('failure', 'How the firmware failed', null, {wide: true})
      .append(element('pre', {style: 'white-space: pre-wrap'}, summary.error));
}

function addFirmware({firmware}) {
  const counters = Object.entries(firmware?.counters ?? {});
  const states = Object.entries(firmware?.states ?? {});
  if (counters.length > 0) {
    const busiest = ({by_device}) => Object.entries(by_device).reduce((most, each) => (each[1] > most[1] ? each : most));
    addSection('counters', 'The firmware\'s counters', null, {wide: states.length === 0}).append(table([
      ['Counter', ([name]) => name],
      ['Total', ([, counter]) => count(counter.total), 'number'],
      ['Devices', ([, counter]) => count(Object.keys(counter.by_device).length), 'number'],
      ['Most', ([, counter]) => `${count(busiest(counter)[1])} at device ${busiest(counter)[0]}`, 'number'],
    ], counters));
  }
  if (states.length === 0) return;
  const all = sum(states.map(([, state]) => state.seconds)) || 1;
  addSection('states', 'The firmware\'s states', 'Shares of the time that devices spent in any named state.',
      {wide: counters.length === 0}).append(table([
    ['State', ([name]) => name],
    ['Time', ([, state]) => percent(state.seconds / all), 'number'],
    ['', ([, state]) => shareBar(state.seconds / all, BLUE)],
    ['Entered', ([, state]) => count(state.entered), 'number'],
    ['At the end', ([, state]) => count(state.devices), 'number'],
  ], states.sort(([, a], [, b]) => b.seconds - a.seconds)));
}
