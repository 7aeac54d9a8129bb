// Calls to the program, and what the page knows of the run.
'use strict';

const TOKEN = new URLSearchParams(location.search).get('token');

const run = {
  site: null,
  status: null,
  devices: [],
  marks: {subject: 'live', warning: '', strikes: [], violations: []},
  faults: [],
  selected: null,
  connected: false,
};

const isReplay = () => run.marks.subject === 'replay';
const hasEnded = () => run.marks.subject === 'ended' || (!isReplay() && run.status?.state === 'ended');
const canSteer = () => run.connected && !hasEnded();
const canChange = () => canSteer() && !isReplay();
const now = () => run.status?.time_s ?? 0;

/** The parts of the page tell each other of 'update', 'select' and 'command' here. */
const news = new EventTarget();
const tell = (name) => news.dispatchEvent(new Event(name));
const when = (name, listener) => news.addEventListener(name, listener);

const addressOf = (path, query = {}) => `${path}?${new URLSearchParams({...query, token: TOKEN})}`;

async function ask(path, query, body) {
  const LONGEST_MS = 15_000;
  const response = await fetch(addressOf(path, query),
      {method: body === undefined ? 'GET' : 'POST', body, signal: AbortSignal.timeout(LONGEST_MS)});
  if (!response.ok) throw new Error(await response.text());
  return response.json();
}

/** `message` is a Command of proto/medium.proto. */
const control = (message) => ask('control', {}, JSON.stringify(message));
const nanoseconds = (seconds) => String(BigInt(Math.round(seconds * 1e9)));
const asBytes = (words) => btoa(String.fromCharCode(...new TextEncoder().encode(words)));

let lastRefusal = {words: '', until: 0};

function complain(words) {
  lastRefusal = {words, until: Date.now() + 8000};
  tell('command');
}

/** For what the user asked: a refusal is shown, in the program's own words. */
async function command(message) {
  try {
    await control(message);
    complain('');
  } catch (error) {
    // A suggestion follows its cause on a line of its own, which arrives as spaces.
    complain(error.message.replace(/ {2,}/g, '; '));
  }
}

function select(id) {
  run.selected = Number.isInteger(id) && id >= 0 && id < run.site.thresholds_v.length ? id : null;
  tell('select');
}

/** Runs `work` now or, if it is under way, once more afterwards. The main loop reports a lost connection. */
function oneAtATime(work) {
  let busy = false;
  let again = false;
  const unreachable = (error) => run.connected && console.debug(error);
  return async () => {
    again = true;
    if (busy) return;
    for (busy = true; again;) {
      again = false;
      await work().catch(unreachable);
    }
    busy = false;
  };
}
