// The header: the clock, the buttons that steer the run, and what the user must be told.
'use strict';

const SPEEDS = [0.01, 0.1, 1, 10, 60, 600, 3600, 36000, 0];

/** [tone, words], or null. */
function bannerOf() {
  const {status, marks} = run;
  if (Date.now() < lastRefusal.until && lastRefusal.words) return ['bad', lastRefusal.words];
  if (status?.error) return ['bad', `The run broke: ${status.error}`];
  if (hasEnded()) return ['good', 'The run has ended. "magpie view" opens its results, at any time.'];
  if (!run.connected) return ['bad', 'The connection to magpie is lost. This is the last that was seen; the page keeps trying.'];
  if (marks.warning) return ['warn', `Warning: ${marks.warning}`];
  if (status?.cause) return ['warn', `At ${clockTime(status.cause.time_s)}, ${status.cause.what}.`];
  return null;
}

function stateOf() {
  if (hasEnded()) return ['', 'ended'];
  if (!run.connected) return ['bad', 'disconnected'];
  if (run.status?.seeking_s !== undefined) return ['warn', 'seeking'];
  const state = run.status?.state ?? 'connecting';
  return [{running: 'good', paused: 'warn'}[state] ?? '', state === 'joining' ? 'waiting for workers' : state];
}

function showTotals() {
  const reporters = run.devices.filter(({sink}) => !sink);
  const total = (key) => count(sum(reporters.map((device) => Number(device[key]))));
  const {formed_at_s: formed, violations} = run.status;
  setText('totals', [`${total('powered')} of ${count(reporters.length)} on`, `${total('readings_delivered')} of ${total('readings_taken')} readings delivered`,
    formed !== null && `formed at ${duration(formed)}`, violations > 0 && counted(violations, 'violation')].filter(Boolean).join(' · '));
}

function showSpeed() {
  const picker = byId('speed');
  const speed = run.status.speed ?? 0;
  const inOrder = [...new Set([...SPEEDS, speed])].sort((a, b) => (a || Infinity) - (b || Infinity));
  fill(picker, [inOrder, speed], () => inOrder.map((value) =>
    Object.assign(element('option', {value}, value === 0 ? 'max' : `${count(value)}×`), {selected: value === speed})));
}

function showHeader(isScrubbing) {
  const [tone, state] = stateOf();
  byId('state').className = tone;
  setText('state', state);
  const banner = bannerOf();
  Object.assign(byId('banner'), {hidden: !banner, className: banner?.[0] ?? ''});
  setText('banner', banner?.[1] ?? '');
  for (const id of ['play', 'step', 'until', 'speed', 'stop']) byId(id).disabled = !canSteer();
  byId('stop').hidden = isReplay();
  byId('go').hidden = !isReplay();
  byId('scrubber').disabled = !isReplay() || !run.connected;
  const {status} = run;
  if (!status) return;
  setText('play', status.state === 'running' ? 'Pause' : 'Play');
  showSpeed();
  showTotals();
  if (isScrubbing) return;
  setText('weekday', status.duration_s >= DAY_S / 2 ? timeOfWeek(now()) : '');
  setText('time', clockTime(now()));
  byId('scrubber').value = 1000 * (status.seeking_s ?? now()) / status.duration_s;
  byId('scrubber').setAttribute('aria-valuetext', `${clockTime(now(), 0)} of ${duration(status.duration_s)}`);
}

async function playOrPause() {
  if (run.status.state === 'running') return command({pause: {}});
  if (isReplay() && run.status.state === 'ended') await command({seek: '0', wait: nanoseconds(2)});
  command({resume: {}});
}

function startControls() {
  const scrubber = byId('scrubber');
  const scrubbed = () => run.status.duration_s * scrubber.value / 1000;
  let isScrubbing = false;
  weekStart = run.site.start_in_week_s;
  byId('play').onclick = playOrPause;
  byId('step').onclick = () => command({step: nanoseconds(Number(byId('step-size').value))});
  byId('until').onclick = () => command({until: {events: [byId('event').value]}});
  byId('speed').onchange = () => command({speed: Number(byId('speed').value)});
  byId('stop').onclick = () => confirm('End the run here, with its results so far?') && command({stop: {}, wait: '1'});
  byId('go').onsubmit = (event) => {
    event.preventDefault();
    const time = readTime(byId('go-time').value);
    if (Number.isNaN(time)) complain('Write a time from the start of the run, such as 2d 9h or 00:15:30.');
    else command({seek: nanoseconds(Math.min(time, run.status.duration_s))});
  };
  scrubber.oninput = () => {
    isScrubbing = true;
    setText('time', clockTime(scrubbed()));
  };
  scrubber.onchange = async () => {
    await command({seek: nanoseconds(scrubbed())});
    isScrubbing = false;
  };
  const press = (id, busy) => ({target}) => !target.matches(busy) && byId(id).click();
  onKeys(document, {' ': press('play', 'input, select, button, summary, pre'), 's': press('step', 'input, select'), 'u': press('until', 'input, select')});
  for (const name of ['update', 'command']) when(name, () => showHeader(isScrubbing));
}
