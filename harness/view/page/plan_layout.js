// Where things lie on the plan's canvas. The floors are tiles side by side, which can be zoomed and panned.
'use strict';

class PlanLayout {
  constructor(canvas, site) {
    const {topology, picture_corners_m: corners} = site;
    this.canvas = canvas;
    this.isPlaced = topology.kind === 'positions';
    this.floors = this.isPlaced ? floorsOf(topology) : [0];
    this.extent = this.isPlaced ? planExtent(topology, corners ? [corners.slice(0, 2), corners.slice(2)] : []) :
        {x: [-1.15, 1.15], y: [-1.15, 1.15]};
    this.size = [this.extent.x, this.extent.y].map(([least, most]) => most - least);
    this.pitch = this.size.map((size) => size + 0.06 * largest(this.size));
    this.fit();
  }

  /** As it is now, whatever is zoomed or panned later. */
  copy() {
    return Object.assign(Object.create(PlanLayout.prototype), this);
  }

  fit() {
    const TITLE = 16;
    const room = [this.canvas.clientWidth - 8, this.canvas.clientHeight - TITLE - 4];
    const spanOf = (columns) => [columns, Math.ceil(this.floors.length / columns)]
        .map((tiles, axis) => (tiles - 1) * this.pitch[axis] + this.size[axis]);
    const scaleOf = (columns) => Math.min(...spanOf(columns).map((span, axis) => room[axis] / span));
    this.columns = this.floors.map((_, i) => i + 1).reduce((best, each) => (scaleOf(each) > scaleOf(best) ? each : best));
    this.fitted = this.scale = Math.max(1e-9, scaleOf(this.columns));
    this.origin = spanOf(this.columns).map((span, axis) => [4, TITLE][axis] + (room[axis] - span * this.scale) / 2);
  }

  zoom(factor, centre = [this.canvas.clientWidth / 2, this.canvas.clientHeight / 2]) {
    const scale = clamp(this.scale * factor, this.fitted / 4, this.fitted * 500);
    this.origin = this.origin.map((at, axis) => centre[axis] + (at - centre[axis]) * scale / this.scale);
    this.scale = scale;
  }

  /** The top left of a floor's tile. */
  corner(floor) {
    const index = Math.max(0, this.floors.findLastIndex((each) => each <= floor));
    const tile = [index % this.columns, Math.floor(index / this.columns)];
    return this.origin.map((at, axis) => at + tile[axis] * this.pitch[axis] * this.scale);
  }

  /** A function from metres on that floor to pixels. */
  on(floor) {
    const [left, top] = this.corner(floor);
    return ([x, y]) => [left + (x - this.extent.x[0]) * this.scale, top + (this.extent.y[1] - y) * this.scale];
  }

  /** The nearest floor, and the metres on it. */
  placeAt([x, y]) {
    const distance = (floor) => {
      const [left, top] = this.corner(floor);
      return Math.hypot(left + this.size[0] * this.scale / 2 - x, top + this.size[1] * this.scale / 2 - y);
    };
    const floor = this.floors.reduce((best, each) => (distance(each) < distance(best) ? each : best));
    const [left, top] = this.corner(floor);
    return {floor, x: this.extent.x[0] + (x - left) / this.scale, y: this.extent.y[1] - (y - top) / this.scale};
  }

  floorOf({position_m: position}) {
    const height = run.site.floor_height_m;
    return position && height > 0 ? Math.floor((position[2] + 1e-9) / height) : 0;
  }

  /** Without positions, the first sink is in the middle of a ring or, for many devices, a spiral. */
  pixelOf(device) {
    if (this.isPlaced) return this.on(this.floorOf(device))(device.position_m);
    const others = run.devices.length - 1;
    const [turns, radius] = others <= 40 ? [(device.id - 1) / others, Math.sign(device.id)] : [device.id * 0.381966, Math.sqrt(device.id / others)];
    return this.on(0)([radius * Math.sin(2 * Math.PI * turns), radius * Math.cos(2 * Math.PI * turns)]);
  }

  get radius() {
    const room = this.scale * Math.sqrt(this.size[0] * this.size[1] * this.floors.length / run.devices.length);
    return clamp(room * 0.27, 2.5, 14);
  }
}
