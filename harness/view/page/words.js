// Times and fates, in words.
'use strict';

/** Each is [outcome, what befell the frame at a listener]. */
const FATES = {
  received: ['arrived', 'received'],
  captured: ['arrived', 'received, over a weaker frame'],
  cut: ['lost', 'the sender lost power before its end'],
  collision: ['lost', 'it collided with another frame'],
  half_duplex: ['lost', 'the listener was sending'],
  jammed: ['lost', 'a jamming fault drowned it'],
  lost: ['lost', 'noise or random loss took it'],
  deaf: ['lost', 'the wake-up receiver was still answering an earlier frame'],
  out_of_range: ['unheard', 'the listener was out of range, or cut off by a fault'],
  unheard: ['unheard', 'nobody listened from its start to its end'],
};
const outcomeOf = (fate) => FATES[fate]?.[0] ?? 'lost';
const fateInWords = (fate) => FATES[fate]?.[1] ?? spaced(fate);
const OUTCOME_COLOURS = {arrived: BLUE, lost: RED, unheard: GREY};

/** "2d 08:15:03.250", from the start of the run. */
function clockTime(seconds, decimals = 3) {
  const ticks = Math.round(seconds * 10 ** decimals);
  const whole = Math.floor(ticks / 10 ** decimals);
  const clock = [Math.floor(whole / 3600) % 24, Math.floor(whole / 60) % 60, whole % 60].map((part) => String(part).padStart(2, '0'));
  const fraction = decimals > 0 ? `.${String(ticks % 10 ** decimals).padStart(decimals, '0')}` : '';
  return `${whole >= DAY_S ? `${Math.floor(whole / DAY_S)}d ` : ''}${clock.join(':')}${fraction}`;
}

/** Seconds from "2d 9h", "90s", "90" or what clockTime writes; NaN from anything else. */
function readTime(words) {
  const UNITS = {d: DAY_S, h: 3600, min: 60, m: 60, s: 1, ms: 1e-3, us: 1e-6};
  let seconds = 0;
  const add = (more) => {
    seconds += more;
    return '';
  };
  const rest = words
      .replace(/(\d+):(\d+)(?::([\d.]+))?/, (_, hours, minutes, more = 0) => add(hours * 3600 + minutes * 60 + Number(more)))
      .replace(/([\d.]+) *(d|h|min|ms|us|m|s)?/g, (_, number, unit = 's') => add(number * UNITS[unit]));
  return words.trim() !== '' && rest.trim() === '' ? seconds : NaN;
}

const isSink = (id) => id === 0 || id > run.site.reporters;
const deviceName = (id) => `${isSink(id) ? 'sink' : 'device'} ${id}`;
