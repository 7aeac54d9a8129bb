// What the page's canvases and panels share.
'use strict';

const byId = (id) => document.getElementById(id);

/** Replaces the children only if `data` has changed, so that focus, scrolling and selected text stay. */
function fill(node, data, make) {
  const key = JSON.stringify(data);
  if (node.filledWith === key) return;
  node.filledWith = key;
  const scrolled = node.querySelector('.rows')?.scrollTop;
  node.replaceChildren(...[make(data)].flat());
  if (scrolled) node.querySelector('.rows')?.scrollTo(0, scrolled);
}

function setText(id, words) {
  if (byId(id).textContent !== words) byId(id).textContent = words;
}

/** A cleared context that draws in CSS pixels, sharply. */
function clearedContext(canvas, width = canvas.clientWidth, height = canvas.clientHeight) {
  const [across, down] = [width, height].map((size) => Math.round(size * devicePixelRatio));
  if (canvas.width !== across || canvas.height !== down) Object.assign(canvas, {width: across, height: down});
  const ctx = canvas.getContext('2d');
  ctx.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  ctx.clearRect(0, 0, width, height);
  return Object.assign(ctx, {font: '11px system-ui, sans-serif', textAlign: 'center', textBaseline: 'middle'});
}

/** Each entry is [draw, words], where `draw` takes a context of 22 by 16 pixels. */
function fillKey(id, entries) {
  byId(id).replaceChildren(...entries.map(([draw, words]) => {
    const canvas = element('canvas', {'aria-hidden': 'true'});
    draw(clearedContext(canvas, 22, 16));
    return element('span', {}, canvas, words);
  }));
}

/** `start` gets the pointer's place, and returns {drag(place, start), drop(place), click(place)}. */
function onPointer(canvas, start) {
  canvas.addEventListener('pointerdown', (down) => {
    if (down.button !== 0) return;
    const first = [down.offsetX, down.offsetY];
    const gesture = start(first);
    const listening = new AbortController();
    const listen = (name, listener) => canvas.addEventListener(name, listener, {signal: listening.signal});
    let dragged = false;
    canvas.setPointerCapture(down.pointerId);
    listen('pointermove', ({offsetX: x, offsetY: y}) => {
      dragged ||= Math.hypot(x - first[0], y - first[1]) > 4;
      if (dragged) gesture.drag([x, y], first);
    });
    listen('pointerup', ({offsetX: x, offsetY: y}) => (dragged ? gesture.drop?.([x, y]) : gesture.click(first)));
    listen('lostpointercapture', () => listening.abort());
  });
}

/** `actions` are by the key's name, and get the event. */
function onKeys(target, actions) {
  target.addEventListener('keydown', (event) => {
    const action = actions[event.key];
    if (!action || event.ctrlKey || event.metaKey || event.altKey || action(event) === false) return;
    event.preventDefault();
  });
}

const clamp = (value, least, most) => Math.max(least, Math.min(most, value));
