// The radio timeline: a row for each device, over a window of time that zooms from the whole run to one frame.
'use strict';

class Timeline {
  static SHORTEST_S = 1e-4;

  from = 0;
  /** Until the user zooms, it shows all that has happened. */
  span = null;
  firstRow = 0;
  reached = 0;
  traffic = null;
  chosen = null;

  /** `onChoice` gets each frame that the user chooses, or null. */
  constructor(onChoice) {
    this.canvas = byId('timeline');
    this.onChoice = onChoice;
    this.refresh = oneAtATime(() => this.fetchTraffic());
    fillTimelineKey();
    this.listen();
    when('update', () => {
      this.reached = Math.max(this.reached, now());
      this.show();
    });
    when('select', () => this.showRow(run.selected));
  }

  get shownSpan() {
    return this.span ?? Math.max(1, this.reached * 1.03);
  }

  get rows() {
    return clamp(Math.floor((this.canvas.clientHeight - AXIS_HEIGHT) / ROW_HEIGHT), 1, Math.min(128, run.site.thresholds_v.length));
  }

  get scale() {
    const {from, shownSpan: span, reached} = this;
    const ids = this.traffic?.rows ?? [];
    const width = this.canvas.clientWidth;
    return {
      from, until: from + span, width, reached, ids,
      x: (time) => GUTTER + (time - from) / span * (width - GUTTER),
      y: (id) => AXIS_HEIGHT + ((ids.includes(id) ? ids.indexOf(id) : -9) + 0.5) * ROW_HEIGHT,
      timeAt: (x) => from + (x - GUTTER) / (width - GUTTER) * span,
      rowAt: (y) => ids[Math.floor((y - AXIS_HEIGHT) / ROW_HEIGHT)],
    };
  }

  listen() {
    const {canvas} = this;
    const [zoomIn, zoomOut] = [0.25, 4].map((factor) => () => this.zoom(factor));
    const all = () => {
      this.span = null;
      byId('follow').checked = true;
      this.show();
    };
    const [previous, next] = [true, false].map((backwards) => () => this.chooseNext({backwards}));
    const loss = () => this.chooseNext({lost: true});
    const buttons = {'zoom-in': zoomIn, 'zoom-out': zoomOut, 'zoom-all': all, 'previous-frame': previous, 'next-frame': next, 'next-loss': loss};
    for (const [id, action] of Object.entries(buttons)) byId(id).onclick = action;
    byId('follow').onchange = byId('busy').onchange = () => this.show();
    byId('rows').oninput = () => this.scrollTo(Number(byId('rows').value));
    new ResizeObserver(() => this.show()).observe(canvas);
    const pan = (share) => () => this.lookAt(this.from + share * this.shownSpan, this.shownSpan);
    const scroll = (rows) => () => this.scrollTo(this.firstRow + rows());
    onKeys(canvas, {'+': zoomIn, '=': zoomIn, '-': zoomOut, '0': all, 'n': next, 'p': previous, 'l': loss,
      'Escape': () => this.choose(null), 'ArrowLeft': pan(-0.2), 'ArrowRight': pan(0.2), 'ArrowUp': scroll(() => -1),
      'ArrowDown': scroll(() => 1), 'PageUp': scroll(() => -this.rows), 'PageDown': scroll(() => this.rows)});
    canvas.addEventListener('wheel', (event) => {
      event.preventDefault();
      if (event.offsetX < GUTTER || event.shiftKey) this.scrollTo(this.firstRow + 3 * Math.sign(event.deltaY || event.deltaX));
      else this.zoom(Math.exp(event.deltaY / 200), this.scale.timeAt(event.offsetX));
    }, {passive: false});
    onPointer(canvas, () => {
      const {from, firstRow, scale} = this;
      return {
        click: (at) => this.click(at),
        drag: ([x, y], first) => {
          this.firstRow = firstRow - Math.round((y - first[1]) / ROW_HEIGHT);
          this.lookAt(from - scale.timeAt(x) + scale.timeAt(first[0]), scale.until - from);
        },
      };
    });
  }

  click([x, y]) {
    const {scale} = this;
    const [time, id] = [scale.timeAt(x), scale.rowAt(y)];
    if (y < AXIS_HEIGHT && isReplay()) return command({seek: nanoseconds(Math.max(0, time))});
    if (x < GUTTER) return select(id);
    const distance = ({start, end}) => Math.max(0, scale.x(start) - x, x - scale.x(end));
    const [nearest] = (this.traffic?.frames ?? [])
        .filter((frame) => distance(frame) < 8 && (frame.sender === id || frame.hearings.some(([listener]) => listener === id)))
        .sort((a, b) => distance(a) - distance(b) || (b.sender === id) - (a.sender === id));
    if (this.traffic?.frames) this.choose(nearest ?? null);
    else this.zoom(0.1, time);
  }

  lookAt(from, span) {
    byId('follow').checked = false;
    Object.assign(this, {from, span});
    this.show();
  }

  zoom(factor, centre) {
    const span = clamp(this.shownSpan * factor, Timeline.SHORTEST_S, 1.03 * (run.status?.duration_s ?? 1));
    if (centre === undefined && byId('follow').checked) {
      this.span = span;
      return this.show();
    }
    centre ??= this.chosen ? (this.chosen.start + this.chosen.end) / 2 : this.from + this.shownSpan / 2;
    this.lookAt(centre - (centre - this.from) * span / this.shownSpan, span);
  }

  scrollTo(firstRow) {
    this.firstRow = firstRow;
    this.show();
  }

  showRow(id) {
    const isHidden = id !== null && (id < this.firstRow || id >= this.firstRow + this.rows);
    this.scrollTo(isHidden ? id - Math.floor(this.rows / 2) : this.firstRow);
  }

  choose(frame) {
    this.chosen = frame;
    this.onChoice(frame);
    if (frame) this.lookAt(this.from, this.shownSpan);
    else this.draw();
  }

  /** Looks for a frame of any device, from the chosen one or else from the window's edge. */
  async chooseNext(search) {
    const {chosen, scale} = this;
    const time = chosen?.end ?? (search.backwards ? scale.until : scale.from);
    const found = await ask('next', {...search, time, beyond: chosen?.number ?? ''}).catch(() => null);
    if (!found) return complain('No such frame is kept in that direction.');
    const span = Math.min(this.shownSpan, 60 * Math.max(found.end - found.start, 1e-3));
    const isInSight = span === this.shownSpan && found.start >= scale.from && found.end <= scale.until;
    if (!isInSight) Object.assign(this, {from: found.start - span / 2, span});
    this.choose(found);
    this.showRow(found.sender);
  }

  show() {
    if (byId('follow').checked) this.from = this.span === null ? 0 : now() - 0.97 * this.span;
    this.from = clamp(this.from, 0, this.reached);
    const lastFirstRow = run.site.thresholds_v.length - this.rows;
    this.firstRow = clamp(this.firstRow, 0, lastFirstRow);
    Object.assign(byId('rows'), {max: lastFirstRow, value: this.firstRow, hidden: lastFirstRow === 0});
    this.draw();
    this.refresh();
  }

  async fetchTraffic() {
    const {from, until, width} = this.scale;
    const query = {from, until: clamp(this.reached, from, until), first_row: this.firstRow, rows: this.rows};
    // Rows that came and went with every answer could not be read.
    query.busy = byId('busy').checked && !byId('follow').checked;
    query.columns = clamp(Math.round((width - GUTTER) / 3 * (query.until - from) / (until - from)), 1, 2048);
    const asked = JSON.stringify([query, now()]);
    if (asked === this.asked) return;
    this.traffic = await ask('timeline', query);
    this.asked = asked;
    this.draw();
  }

  /** A turn of the wheel and the answer that it brings are painted once. */
  draw() {
    this.nextPicture ??= requestAnimationFrame(() => {
      this.nextPicture = null;
      this.paint();
    });
  }

  paint() {
    const {scale, traffic} = this;
    const ctx = clearedContext(this.canvas);
    const height = AXIS_HEIGHT + this.rows * ROW_HEIGHT;
    for (const [row, id] of scale.ids.entries()) {
      ctx.fillStyle = id === run.selected ? '#ffe9a8' : row % 2 === 0 ? '#f7f8fa' : 'white';
      ctx.fillRect(0, scale.y(id) - ROW_HEIGHT / 2, scale.width, ROW_HEIGHT);
      Object.assign(ctx, {fillStyle: INK, textAlign: 'right'});
      ctx.fillText(isSink(id) ? `sink ${id}` : id, GUTTER - 6, scale.y(id) + 1);
    }
    const within = (top, draw) => {
      ctx.save();
      ctx.beginPath();
      ctx.rect(GUTTER, top, scale.width, height - top);
      ctx.clip();
      draw();
      ctx.restore();
    };
    if (traffic) within(AXIS_HEIGHT, () => drawTraffic(ctx, scale, traffic, this.chosen));
    within(0, () => [drawTimeAxis(ctx, scale, height), drawMarks(ctx, scale, height)]);
    const detail = traffic?.frames ? counted(traffic.frames.length, 'frame') :
        traffic?.forgotten ? `single frames are not kept here${isReplay() ? '; click the axis to play it again' : ''}` :
        'click to zoom in';
    setText('window', `${duration(this.shownSpan)} · ${detail}`);
  }
}
