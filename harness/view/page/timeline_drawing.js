// Draws the timeline. `scale` has the window's `from` and `until`, the canvas's `width`, and x(time) and y(id).
'use strict';

const ROW_HEIGHT = 15;
const GUTTER = 52;
const AXIS_HEIGHT = 24;
const OFF_COLOUR = '#5b667324';

function drawTimeAxis(ctx, scale, height) {
  const span = scale.until - scale.from;
  const most = Math.max(2, (scale.width - GUTTER) / 130);
  const step = span / most < 10 ? roundStep(span, most) :
      [15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200].find((size) => span / size <= most) ??
      DAY_S * Math.max(1, roundStep(span / DAY_S, most));
  const decimals = Math.max(0, -Math.floor(Math.log10(step) + 1e-9));
  for (let tick = Math.ceil(scale.from / step); tick * step <= scale.until; ++tick) {
    const x = Math.round(scale.x(tick * step)) + 0.5;
    strokeLines(ctx, [[[x, AXIS_HEIGHT - 8], [x, height]]], {strokeStyle: '#0000001a', lineWidth: 1});
    Object.assign(ctx, {fillStyle: FAINT, textAlign: 'left'});
    const label = clockTime(tick * step, decimals);
    if (x + 3 + ctx.measureText(label).width < scale.width) ctx.fillText(label, x + 3, 7);
  }
}

/** A frame that arrived is solid, one that nobody heard is hollow, and a lost one is crossed out. */
function drawFrameBar(ctx, left, right, y, outcome, height = ROW_HEIGHT - 4) {
  const box = [left, y - height / 2, Math.max(2, right - left), height];
  Object.assign(ctx, {fillStyle: OUTCOME_COLOURS[outcome], strokeStyle: FAINT, lineWidth: 1});
  if (outcome === 'lost') Object.assign(ctx, {fillStyle: '#f6d3cf', strokeStyle: RED});
  if (outcome !== 'unheard') ctx.fillRect(...box);
  if (outcome !== 'arrived') ctx.strokeRect(...box);
  if (outcome === 'lost') drawCross(ctx, [left + box[2] / 2, y], 4);
}

function drawReception(ctx, left, right, y, outcome) {
  const [foot, end] = [y + ROW_HEIGHT / 2 - 3, Math.max(right, left + 2)];
  strokeLines(ctx, [[[left, foot], [end, foot]], [[end, foot], [end, y - 1]]], {strokeStyle: OUTCOME_COLOURS[outcome], lineWidth: 1});
  if (outcome === 'lost') drawCross(ctx, [end, y], 2.5);
}

function drawFrames(ctx, scale, frames, chosen) {
  // A frame may be far wider than the canvas.
  const edges = ({start, end}) => [start, end].map((time) => clamp(scale.x(time), GUTTER - 4, scale.width + 4));
  for (const frame of frames) {
    for (const [listener, fate] of frame.hearings) {
      if (outcomeOf(fate) !== 'unheard') drawReception(ctx, ...edges(frame), scale.y(listener), outcomeOf(fate));
    }
  }
  for (const frame of frames) {
    drawFrameBar(ctx, ...edges(frame), scale.y(frame.sender), outcomeOf(frame.fate), frame.radio === 'wake' ? 5 : undefined);
  }
  if (!chosen) return;
  const [left, right] = edges(chosen);
  Object.assign(ctx, {fillStyle: '#ffd24d33', strokeStyle: INK, lineWidth: 1.5});
  ctx.fillRect(left, 0, right - left, 1e4);
  ctx.strokeRect(left - 3, scale.y(chosen.sender) - ROW_HEIGHT / 2, Math.max(2, right - left) + 6, ROW_HEIGHT);
}

/** What was sent rises from the foot of a row, and what was lost hangs from its top. */
function drawCounts(ctx, scale, {origin, width, counts, rows}) {
  const cells = counts.flatMap((row, i) => Array.from({length: row.length / 4}, (_, at) => [rows[i], ...row.slice(4 * at, 4 * at + 4)]));
  const busiest = largest(cells.map(([, , ...outcomes]) => sum(outcomes)));
  const heightOf = (frames) => (frames === 0 ? 0 : 2 + 6 * Math.sqrt(frames / busiest));
  for (const [id, column, arrived, lost, unheard] of cells) {
    const left = scale.x(origin + column * width);
    const across = Math.max(1.5, scale.x(origin + (column + 1) * width) - left);
    const foot = scale.y(id) + ROW_HEIGHT / 2 - 1;
    for (const [outcome, frames] of [['unheard', arrived + unheard], ['arrived', arrived]]) {
      ctx.fillStyle = OUTCOME_COLOURS[outcome];
      ctx.fillRect(left, foot, across, -heightOf(frames));
    }
    ctx.fillStyle = RED;
    ctx.fillRect(left, foot - ROW_HEIGHT + 2, across, 0.6 * heightOf(lost));
  }
}

function drawTraffic(ctx, scale, traffic, chosen) {
  ctx.fillStyle = OFF_COLOUR;
  traffic.off.forEach((spans, row) => {
    for (const [from, until] of spans) {
      const [left, right] = [from, until].map((time) => clamp(scale.x(time), 0, scale.width));
      ctx.fillRect(left, scale.y(traffic.rows[row]) - ROW_HEIGHT / 2, right - left, ROW_HEIGHT - 1);
    }
  });
  if (traffic.frames) drawFrames(ctx, scale, traffic.frames, chosen);
  else drawCounts(ctx, scale, traffic);
}

function drawMarks(ctx, scale, height) {
  ctx.fillStyle = LOW_CHARGE_COLOUR;
  for (const {start, end} of run.marks.strikes) {
    const [left, right] = [start, Math.min(end, Math.max(start, scale.reached))].map((time) => clamp(scale.x(time), -9, scale.width + 9));
    ctx.fillRect(left, AXIS_HEIGHT - 7, Math.max(3, right - left), 4);
  }
  Object.assign(ctx, {fillStyle: RED, textAlign: 'center'});
  for (const {time} of run.marks.violations) ctx.fillText('▼', scale.x(time), AXIS_HEIGHT - 6);
  const x = clamp(scale.x(now()), -9, scale.width + 9);
  strokeLines(ctx, [[[x, 12], [x, height]]], {strokeStyle: INK, lineWidth: 1.5});
}

function fillTimelineKey() {
  const bar = (outcome, height) => (ctx) => drawFrameBar(ctx, 2, 20, 8, outcome, height);
  const box = (colour, top, height) => (ctx) => Object.assign(ctx, {fillStyle: colour}).fillRect(2, top, 18, height);
  fillKey('timeline-key', [
    [bar('arrived'), 'arrived'], [bar('lost'), 'lost (zoomed out: at a row\'s top)'], [bar('unheard'), 'unheard'],
    [bar('arrived', 5), 'wake-up frame'], [(ctx) => drawReception(ctx, 2, 19, 8, 'arrived'), 'received here'],
    [box(OFF_COLOUR, 1, 14), 'off'], [box(LOW_CHARGE_COLOUR, 6, 4), 'fault'],
    [(ctx) => Object.assign(ctx, {fillStyle: RED}).fillText('▼', 11, 9), 'violation'],
  ]);
}
