// Says what became of the chosen frame, and why.
'use strict';

function frameVerdict(frame) {
  const outcome = outcomeOf(frame.fate);
  const words = {arrived: 'It arrived.', lost: `Lost: ${fateInWords(frame.fate)}.`, unheard: `Unheard: ${fateInWords(frame.fate)}.`};
  return element('p', {class: {arrived: 'good', lost: 'bad', unheard: 'warn'}[outcome]}, element('strong', {}, words[outcome]));
}

function describeFrame(frame) {
  const kind = frame.radio === 'wake' ? 'wake-up frame' : 'packet';
  const overlaps = frame.overlaps.map((other) => `${deviceName(other.sender)}'s from ${clockTime(other.start, 6)}`);
  const seek = Object.assign(element('button', {}, 'Go to its end'), {onclick: () => command({seek: nanoseconds(frame.end)})});
  const levels = frame.hearings.some(([, , level]) => level !== undefined) ?
      [['Level', ([, , level]) => (level === undefined ? '' : `${level.toFixed(1)} dBm`), 'number']] : [];
  return [
    frameVerdict(frame),
    element('p', {}, `A ${kind} of ${counted(frame.bytes, 'byte')} from ${deviceName(frame.sender)}, at ${clockTime(frame.start, 6)} ` +
        `for ${duration(frame.end - frame.start)}, on ${frame.carrier_khz / 1000} MHz.`),
    element('p', {}, element('code', {}, frame.contents)),
    overlaps.length > 0 ? element('p', {}, `On the air with it: ${overlaps.join(', ')}.`) : null,
    frame.hearings.length === 0 ? null : table([['Listener', ([id]) => deviceName(id)], ['There', ([, fate]) => fateInWords(fate)], ...levels], frame.hearings),
    frame.listeners > frame.hearings.length ? note(`And ${count(frame.listeners - frame.hearings.length)} more listeners.`) : null,
    isReplay() ? element('p', {}, seek) : null,
  ].filter(Boolean);
}

function startFramePanel() {
  const hint = byId('frame').firstElementChild;
  let latest;
  return async (chosen) => {
    latest = chosen;
    const parts = !chosen ? [hint] :
        await ask('frame', {number: chosen.number, time: chosen.end}).then(describeFrame, (error) => [note(error.message)]);
    if (latest === chosen) byId('frame').replaceChildren(...parts);
  };
}
