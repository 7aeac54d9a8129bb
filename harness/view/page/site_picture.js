// The floors, routes and devices of the plan. A thousand devices take several frames' time to paint, so they are painted
// out of sight, a slice in each frame. Meanwhile the last whole picture is shown, moved and scaled to fit.
'use strict';

const chargeOf = (device) => device.voltage_v / run.site.thresholds_v[device.id][2];

function paintFloor(ctx, {layout, pictures, coverage}, floor, index) {
  const pixel = layout.on(floor);
  const [left, top] = layout.corner(floor);
  ctx.save();
  Object.assign(ctx, {fillStyle: FAINT, textAlign: 'left'});
  if (layout.floors.length > 1) ctx.fillText(`Floor ${floor}`, left, top - 7);
  ctx.beginPath();
  ctx.rect(left, top, ...layout.size.map((size) => size * layout.scale));
  ctx.fillStyle = '#f7f8fa';
  ctx.fill();
  ctx.clip();
  const picture = pictures[Math.min(index, pictures.length - 1)];
  if (picture?.naturalWidth > 0) {
    const [x0, y0, x1, y1] = run.site.picture_corners_m ?? [0, 1].flatMap((end) => [layout.extent.x[end], layout.extent.y[end]]);
    ctx.globalAlpha = 0.7;
    ctx.drawImage(picture, ...pixel([x0, y1]), (x1 - x0) * layout.scale, (y1 - y0) * layout.scale);
    ctx.globalAlpha = 1;
  }
  if (byId('show-coverage').checked) drawUncovered(ctx, pixel, coverage, floor);
  drawWalls(ctx, pixel, run.site.topology, floor);
  ctx.restore();
}

function hopsOf({layout, devices, pixels}) {
  return devices.filter((device) => device.next_hop !== null && !device.in_outage).map((device) => ({
    from: pixels[device.id], to: pixels[device.next_hop], relays: device.relayed > 0,
    load: device.relayed + device.readings_delivered,
    changesFloor: layout.floorOf(device) !== layout.floorOf(devices[device.next_hop]),
  }));
}

function paintWayToASink(ctx, {layout, devices, pixels}) {
  const way = new Set();
  for (let id = run.selected; id !== null && !way.has(id); id = devices[id].next_hop) way.add(id);
  const stops = [...way].map((id) => pixels[id]);
  strokeLines(ctx, stops.slice(1).map((to, i) => [stops[i], to]), {strokeStyle: INK, lineWidth: 2});
  circle(ctx, stops[0], layout.radius + 6);
  Object.assign(ctx, {strokeStyle: INK, fillStyle: '#ffe9a8', lineWidth: 1.5});
  ctx.fill();
  ctx.stroke();
}

/** It yields wherever it may be interrupted. */
function* paintSite(ctx, scene) {
  const {layout, devices, pixels} = scene;
  for (const [index, floor] of (layout.isPlaced ? layout.floors : []).entries()) yield paintFloor(ctx, scene, floor, index);
  if (devices.length === 0) return;
  for (const links of inBatches(run.site.topology.links)) {
    yield strokeLines(ctx, links.map((pair) => pair.map((id) => pixels[id])), {strokeStyle: '#e3e7ec', lineWidth: 1});
  }
  if (byId('show-routes').checked) yield* paintRoutes(ctx, hopsOf(scene));
  if (run.selected !== null) paintWayToASink(ctx, scene);
  const {radius} = layout;
  for (const batch of inBatches([...devices].sort((a, b) => a.sink - b.sink))) {
    for (const device of batch) drawDevice(ctx, pixels[device.id], radius, device, chargeOf(device));
    yield;
  }
}

class SitePicture {
  static SLICE_MS = 5;

  shown = {canvas: element('canvas'), layout: null};
  draft = {canvas: element('canvas'), layout: null};
  /** The painting of the draft, while it is under way. */
  steps = null;
  /** The scene to paint next. */
  wanted = null;

  constructor(canvas, layout) {
    Object.assign(this, {canvas, layout});
    for (const each of [this.shown, this.draft]) each.canvas.getContext('2d', {willReadFrequently: true});
  }

  /** `scene` has the `devices`, their `pixels`, the floors' `pictures` and the `coverage`. */
  paint(scene) {
    this.wanted = {...scene, layout: this.layout.copy()};
    this.schedule();
  }

  schedule() {
    this.nextFrame ??= requestAnimationFrame(() => {
      this.nextFrame = null;
      this.paintSlice();
      this.show();
      if (this.steps || this.wanted) this.schedule();
    });
  }

  paintSlice() {
    const deadline = performance.now() + SitePicture.SLICE_MS;
    if (!this.steps) {
      this.draft.layout = this.wanted.layout;
      this.steps = paintSite(clearedContext(this.draft.canvas, this.canvas.clientWidth || 1, this.canvas.clientHeight || 1), this.wanted);
      this.wanted = null;
    }
    while (!this.steps.next().done) {
      // A canvas puts off its work until it is read.
      this.draft.canvas.getContext('2d').getImageData(0, 0, 1, 1);
      if (performance.now() > deadline) return;
    }
    [this.shown, this.draft, this.steps, this.placed] = [this.draft, this.shown, null, null];
  }

  show() {
    const {layout, shown} = this;
    const place = String([layout.origin, layout.scale]);
    if (!shown.layout || place === this.placed) return;
    this.placed = place;
    const ctx = clearedContext(this.canvas);
    const zoom = layout.scale / shown.layout.scale;
    const corner = layout.origin.map((at, axis) => at - zoom * shown.layout.origin[axis]);
    ctx.imageSmoothingEnabled = false;
    ctx.drawImage(shown.canvas, ...corner, ...[shown.canvas.width, shown.canvas.height].map((size) => size * zoom / devicePixelRatio));
    if (layout.isPlaced) drawScaleBar(ctx, layout.scale, this.canvas.clientHeight);
  }
}
