// The devices and frames of the plan. Each state has a shape of its own, besides its colour.
'use strict';

const CHARGE_COLOUR = '#1d8a5c';
const POWERED_COLOUR = '#17604a';
const LOW_CHARGE_COLOUR = '#dd7a0b';

function drawCross(ctx, [x, y], size, colour = RED) {
  const lines = [-size, size].map((slope) => [[x - size, y - slope], [x + size, y + slope]]);
  strokeLines(ctx, lines, {strokeStyle: 'white', lineWidth: 4, lineCap: 'round'});
  strokeLines(ctx, lines, {strokeStyle: colour, lineWidth: 2, lineCap: 'round'});
}

function circle(ctx, [x, y], radius, share = 1) {
  ctx.beginPath();
  ctx.arc(x, y, radius, -Math.PI / 2, (2 * share - 0.5) * Math.PI);
}

/** Dark while it has power, and hollow without; a sink stands on a square. The ring is its store's voltage. */
function drawDevice(ctx, at, radius, {id, sink, powered, in_outage: inOutage}, charge) {
  const ring = Math.max(1.2, radius * 0.22);
  if (sink) {
    const half = Math.max(6, radius + 1.5);
    Object.assign(ctx, {fillStyle: INK}).fillRect(at[0] - half, at[1] - half, 2 * half, 2 * half);
  }
  circle(ctx, at, radius - ring / 2);
  Object.assign(ctx, {lineWidth: ring, fillStyle: powered ? POWERED_COLOUR : 'white', strokeStyle: '#d5dae1'});
  ctx.fill();
  ctx.stroke();
  circle(ctx, at, radius - ring / 2, clamp(charge, 0, 1));
  ctx.strokeStyle = powered ? '#57c793' : LOW_CHARGE_COLOUR;
  ctx.stroke();
  if (inOutage) return drawCross(ctx, at, radius * 0.62);
  if (id === undefined || radius < 9) return;
  Object.assign(ctx, {fillStyle: powered ? 'white' : INK, font: `${Math.min(11, radius * (id > 99 ? 0.75 : 0.9))}px system-ui, sans-serif`});
  ctx.fillText(id, at[0], at[1] + 0.5);
}

/** `age` runs from 0 to 1: a dot flies to each listener, and leaves a cross where it was lost. */
function drawFlight(ctx, frame, pixels, radius, age) {
  const from = pixels[frame.sender];
  const travelled = Math.min(1, age / 0.55);
  ctx.save();
  ctx.globalAlpha = Math.min(1, 3 * (1 - age));
  Object.assign(ctx, {lineWidth: 1.5, strokeStyle: OUTCOME_COLOURS[outcomeOf(frame.fate)]});
  ctx.setLineDash(frame.radio === 'wake' ? [2, 3] : []);
  circle(ctx, from, radius + 2 + 9 * age);
  ctx.stroke();
  for (const [listener, fate] of frame.hearings) {
    const outcome = outcomeOf(fate);
    if (outcome === 'unheard') continue;
    const length = Math.hypot(...pixels[listener].map((to, axis) => to - from[axis])) || 1;
    const share = travelled * Math.max(0, 1 - (radius + 5) / length);
    const tip = from.map((start, axis) => start + share * (pixels[listener][axis] - start));
    ctx.fillStyle = OUTCOME_COLOURS[outcome];
    strokeLines(ctx, [[from, tip]], {strokeStyle: ctx.fillStyle, lineWidth: 1.5, dash: frame.radio === 'wake' ? [2, 3] : []});
    circle(ctx, tip, 3);
    if (outcome === 'lost' && travelled === 1) drawCross(ctx, tip, 5);
    else ctx.fill();
  }
  ctx.restore();
}

function drawScaleBar(ctx, scale, height) {
  const metres = roundStep(60 / scale, 1);
  const [left, right, y] = [8, 8 + metres * scale, height - 6];
  strokeLines(ctx, [[[left, y - 4], [left, y]], [[left, y], [right, y]], [[right, y], [right, y - 4]]], {strokeStyle: FAINT, lineWidth: 1});
  Object.assign(ctx, {fillStyle: FAINT, font: '11px system-ui, sans-serif', textAlign: 'center'});
  ctx.fillText(scaled(metres, 'm'), (left + right) / 2, y - 8);
}

function fillPlanKey(isPlaced) {
  const device = (state, charge) => (ctx) => drawDevice(ctx, [11, 8], state.sink ? 5.5 : 7.5, state, charge);
  const line = (style) => (ctx) => strokeLines(ctx, [[[1, 8], [21, 8]]], {lineWidth: 2, ...style});
  const hatched = (ctx) => Object.assign(ctx, {fillStyle: hatching(ctx, UNCOVERED_COLOUR)}).fillRect(1, 1, 20, 14);
  fillKey('plan-key', [
    [device({powered: true}, 0.8), 'on; the ring is its charge'], [device({}, 0.4), 'off'],
    [device({in_outage: true}, 0.8), 'held off'], [device({sink: true, powered: true}, 1), 'sink'],
    [line({strokeStyle: ROUTE_COLOUR, lineWidth: 1}), 'route'], [line({strokeStyle: BLUE}), 'packet'],
    [line({strokeStyle: BLUE, dash: [2, 3]}), 'wake-up frame'], [(ctx) => drawCross(ctx, [11, 8], 5), 'collision or loss'],
    ...(isPlaced ? [[hatched, 'no sink hears from here']] : []),
  ]);
}
