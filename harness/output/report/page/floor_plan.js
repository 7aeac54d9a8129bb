// Draws a site on a canvas, for the report and for the live view. `pixel` turns [x, y] in metres into pixels.
'use strict';

const ROUTE_COLOUR = '#7fa6d4';
const UNCOVERED_COLOUR = '#e9b8b2';

const floorsOf = (topology) => [...new Set(topology.floors)].sort((a, b) => a - b);

/** {x: [left, right], y: [bottom, top]} around the devices, the walls and any further places. */
function planExtent(topology, further = []) {
  const places = [...topology.positions_m, ...topology.walls.flatMap(({from, to}) => [from, to]), ...further];
  const [x, y] = [0, 1].map((axis) => [-largest(places.map((at) => -at[axis])), largest(places.map((at) => at[axis]))]);
  const margin = 1 + 0.03 * Math.max(x[1] - x[0], y[1] - y[0]);
  return {x: [x[0] - margin, x[1] + margin], y: [y[0] - margin, y[1] + margin]};
}

function strokeLines(ctx, lines, style) {
  ctx.save();
  Object.assign(ctx, style);
  ctx.setLineDash(style.dash ?? []);
  ctx.beginPath();
  for (const [from, to] of lines) {
    ctx.moveTo(...from);
    ctx.lineTo(...to);
  }
  ctx.stroke();
  ctx.restore();
}

function drawWalls(ctx, pixel, topology, floor) {
  const walls = topology.walls.filter((wall) => (wall.floor ?? floor) === floor);
  strokeLines(ctx, walls.map(({from, to}) => [pixel(from), pixel(to)]), {strokeStyle: FAINT, lineWidth: 2});
}

/** Stripes, so that it shows without its colour. */
function hatching(ctx, colour) {
  const tile = element('canvas', {width: 8, height: 8});
  strokeLines(tile.getContext('2d'), [0, 8, 16].map((x) => [[x + 1, -1], [x - 9, 9]]), {strokeStyle: colour, lineWidth: 1.5});
  return ctx.createPattern(tile, 'repeat');
}

const gapsOf = (coverage, floor) => coverage?.floors.find((each) => each.floor === floor)?.gaps ?? [];

function drawUncovered(ctx, pixel, coverage, floor) {
  ctx.save();
  ctx.fillStyle = hatching(ctx, UNCOVERED_COLOUR);
  ctx.beginPath();
  for (const [row, column, squares] of gapsOf(coverage, floor)) {
    const corner = (across, up) => pixel([coverage.left_m + across * coverage.step_m, coverage.bottom_m + up * coverage.step_m]);
    const [[left, bottom], [right, top]] = [corner(column, row), corner(column + squares, row + 1)];
    ctx.rect(left, top, right - left, bottom - top);
  }
  ctx.fill();
  ctx.restore();
}

const inBatches = (items, size = 40) => Array.from({length: Math.ceil(items.length / size)}, (_, i) => items.slice(i * size, (i + 1) * size));

/** Each hop is {from, to} in pixels, its `load` of readings, whether it `relays` any, and whether it `changesFloor`. */
const drawRoutes = (ctx, hops) => Array.from(paintRoutes(ctx, hops));

/** The same, yielding after every few. */
function* paintRoutes(ctx, hops) {
  const busiest = largest(hops.map(({load}) => load)) || 1;
  const isRelayed = hops.some(({relays}) => relays);
  const widthOf = ({load}) => (isRelayed ? 1 + Math.round(3 * load / busiest) : 1) * (hops.length > 100 ? 0.6 : 1);
  for (const changesFloor of [false, true]) {
    const alike = hops.filter((hop) => hop.changesFloor === changesFloor);
    for (const lineWidth of new Set(alike.map(widthOf))) {
      for (const batch of inBatches(alike.filter((hop) => widthOf(hop) === lineWidth))) {
        yield strokeLines(ctx, batch.map(({from, to}) => [from, to]), {strokeStyle: ROUTE_COLOUR, lineWidth, dash: changesFloor ? [4, 4] : []});
      }
    }
  }
  if (!isRelayed || hops.length > 300) return;
  const barbs = hops.flatMap(({from, to}) => {
    const angle = Math.atan2(to[1] - from[1], to[0] - from[0]);
    const tip = from.map((start, axis) => start + 0.55 * (to[axis] - start));
    return [-0.5, 0.5].map((turn) => [tip, [tip[0] - 7 * Math.cos(angle + turn), tip[1] - 7 * Math.sin(angle + turn)]]);
  });
  strokeLines(ctx, barbs, {strokeStyle: ROUTE_COLOUR, lineWidth: 1.5});
}
