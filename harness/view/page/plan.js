// The floor plan. The site is drawn when it changes, and the frames in flight on a canvas above it.
'use strict';

class Plan {
  static FLIGHT_MS = 700;
  /** Of the frames between two answers. */
  static MOST_FLIGHTS = 12;

  pixels = [];
  flights = [];
  /** Frames that stay on the plan: the one that the timeline has chosen, or the last before a pause. */
  chosen = null;
  last = [];
  dragged = null;
  coverage = null;

  constructor() {
    this.canvas = byId('plan');
    this.layout = new PlanLayout(this.canvas, run.site);
    this.site = new SitePicture(byId('site'), this.layout);
    this.pictures = Array.from({length: run.site.pictures}, (_, index) =>
      Object.assign(new Image(), {src: addressOf('picture', {index}), onload: () => this.draw(),
        onerror: () => complain(`The browser cannot show picture ${index + 1}.`)}));
    byId('show-coverage').parentElement.hidden = !this.layout.isPlaced;
    fillPlanKey(this.layout.isPlaced);
    this.listen();
    const followSinks = oneAtATime(() => this.fetchCoverage());
    const followFrames = oneAtATime(() => this.fetchFlights());
    when('update', () => [this.drawIfChanged(), followSinks(), followFrames()]);
    when('select', () => this.draw());
  }

  listen() {
    const {canvas, layout} = this;
    const redrawn = (change) => (...given) => {
      change(...given);
      this.draw();
    };
    const [fit, zoomIn, zoomOut] = [() => layout.fit(), () => layout.zoom(1.5), () => layout.zoom(1 / 1.5)].map(redrawn);
    new ResizeObserver(fit).observe(canvas);
    byId('layers').addEventListener('change', () => this.draw());
    for (const [id, action] of Object.entries({'plan-fit': fit, 'plan-in': zoomIn, 'plan-out': zoomOut})) byId(id).onclick = action;
    canvas.addEventListener('wheel', redrawn((event) => {
      event.preventDefault();
      layout.zoom(Math.exp(-event.deltaY / 400), [event.offsetX, event.offsetY]);
    }), {passive: false});
    canvas.addEventListener('pointermove', ({offsetX, offsetY}) => {
      const device = this.deviceAt([offsetX, offsetY]);
      canvas.style.cursor = device ? 'pointer' : 'grab';
      canvas.title = device ? `${deviceName(device.id)} ${device.label}` : '';
    });
    onPointer(canvas, (first) => {
      const device = this.deviceAt(first);
      const origin = layout.origin;
      const click = () => select(device?.id);
      if (!device || !layout.isPlaced || !canChange()) {
        return {click, drag: redrawn((at) => (layout.origin = origin.map((start, axis) => start + at[axis] - first[axis])))};
      }
      select(device.id);
      return {click, drag: redrawn((at) => (this.dragged = {id: device.id, at})), drop: (at) => this.drop(device, at)};
    });
    const towards = (direction) => ({shiftKey}) => (shiftKey ? this.nudge(direction) : this.selectTowards(direction));
    onKeys(canvas, {'+': zoomIn, '=': zoomIn, '-': zoomOut, '0': fit, 'Escape': () => select(null),
      'ArrowLeft': towards([-1, 0]), 'ArrowRight': towards([1, 0]), 'ArrowUp': towards([0, -1]), 'ArrowDown': towards([0, 1])});
  }

  /** The device with the least finite cost, given its offset in pixels from `from`. */
  cheapest(from, cost) {
    const costs = this.pixels.map(([x, y]) => cost(x - from[0], y - from[1]));
    const least = -largest(costs.map((each) => -each));
    return least < Infinity ? run.devices[costs.indexOf(least)] : undefined;
  }

  deviceAt(place) {
    const reach = Math.max(8, this.layout.radius + 2);
    return this.cheapest(place, (x, y) => (Math.hypot(x, y) <= reach ? Math.hypot(x, y) : Infinity));
  }

  selectTowards([right, down]) {
    if (run.selected === null) return select(0);
    const found = this.cheapest(this.pixels[run.selected], (x, y) =>
      (x * right + y * down > 0.5 ? x * right + y * down + 2 * Math.abs(x * down - y * right) : Infinity));
    if (found) select(found.id);
  }

  nudge([right, down]) {
    if (run.selected === null || !this.layout.isPlaced) return;
    const step = roundStep(10 / this.layout.scale, 1);
    const [x, y] = run.devices[run.selected].position_m;
    command({move: {device: run.selected, to: {x: Number((x + right * step).toFixed(6)), y: Number((y - down * step).toFixed(6))}}});
  }

  async drop(device, at) {
    const {floor, x, y} = this.layout.placeAt(at);
    const decimals = clamp(Math.ceil(Math.log10(this.layout.scale)), 0, 3);
    const z = device.position_m[2] + (floor - this.layout.floorOf(device)) * run.site.floor_height_m;
    await command({move: {device: device.id, to: {x: Number(x.toFixed(decimals)), y: Number(y.toFixed(decimals)), z}}});
    this.dragged = null;
    this.looks = null;
  }

  async fetchCoverage() {
    if (!this.layout.isPlaced || run.devices.length === 0) return;
    const sinks = new URLSearchParams(run.devices.filter(({sink}) => sink).flatMap(({position_m: position}, i) =>
      position.map((metres, axis) => ['xyz'[axis] + i, metres.toFixed(1)]))).toString();
    if (sinks === this.coveredFrom) return;
    this.coverage = (await ask('coverage', {}, sinks)).coverage;
    this.coveredFrom = sinks;
    this.draw();
  }

  /** They are spread over the time until the next answer, as they were over the time since the last. */
  async fetchFlights() {
    const until = now();
    if (until === this.flownUntil) return;
    const from = this.flownUntil < until ? this.flownUntil : Math.max(0, until - 1);
    this.flownUntil = until;
    const {frames} = await ask('flights', {from, until});
    const stride = Math.ceil(frames.length / Plan.MOST_FLIGHTS);
    const lastLoss = frames.findLast(({fate}) => outcomeOf(fate) === 'lost');
    const shown = frames.filter((frame, i) => i % stride === 0 || frame === lastLoss);
    const launch = (frame) => performance.now() + 200 * (frame.end - shown[0].end) / (until - shown[0].end || 1);
    this.flights = [...this.flights, ...shown.map((frame) => ({frame, launched: launch(frame)}))].slice(-4 * Plan.MOST_FLIGHTS);
    this.last = frames.filter(({end}) => end > frames.at(-1).start && until - end < 1);
    this.animate();
  }

  choose(frame) {
    this.chosen = frame;
    this.animate();
  }

  animate() {
    this.nextPicture ??= requestAnimationFrame(() => {
      this.nextPicture = null;
      const ctx = clearedContext(this.canvas);
      if (this.pixels.length === 0) return;
      const {radius} = this.layout;
      const ageOf = ({launched}) => (performance.now() - launched) / Plan.FLIGHT_MS;
      const isStill = run.status.state !== 'running' || matchMedia('(prefers-reduced-motion)').matches;
      this.flights = this.flights.filter((flight) => ageOf(flight) < 1 && !matchMedia('(prefers-reduced-motion)').matches);
      if (this.chosen) drawFlight(ctx, this.chosen, this.pixels, radius, 0.6);
      if (!byId('show-frames').checked) return;
      if (isStill && !this.chosen && this.flights.length === 0) for (const frame of this.last) drawFlight(ctx, frame, this.pixels, radius, 0.6);
      for (const flight of this.flights) if (ageOf(flight) > 0) drawFlight(ctx, flight.frame, this.pixels, radius, ageOf(flight));
      if (this.flights.length > 0) this.animate();
    });
  }

  /** Most answers change nothing that the plan would show, and a thousand devices take time to draw. */
  drawIfChanged() {
    const looks = run.devices.map((device) => [device.powered, device.in_outage, Math.round(32 * chargeOf(device)), device.next_hop,
      device.position_m, Math.round(2 * Math.log2(1 + device.relayed))]).join();
    if (looks === this.looks) return this.animate();
    this.looks = looks;
    this.draw();
  }

  draw() {
    const {devices} = run;
    this.pixels = devices.map((device) => (device.id === this.dragged?.id ? this.dragged.at : this.layout.pixelOf(device)));
    this.site.paint({devices, pixels: this.pixels, pictures: this.pictures, coverage: this.coverage});
    this.animate();
  }
}
