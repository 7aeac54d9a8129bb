// What the charts share: colours, the time axis and the marks for faults.
'use strict';

const INK = '#1c2530';
const FAINT = '#5b6673';
const GREY = '#aab2bc';
const BLUE = '#2f6fb7';
const RED = '#c8372d';
const DELIVERED = '#bfe0cf';
const LINE_COLOURS = [BLUE, '#dd7a0b', '#1d8a5c', '#8a4fb5', RED, '#0f9bab', '#8a6240', FAINT];

/** Warm for the reporter, blue for the sink, purple for the air between them. */
const CAUSES = {
  reporter_energy: ['#e8890c', 'the reporter was browned out or below its gate'],
  reporter_outage: ['#c8372d', 'a fault held the reporter off'],
  reporter_busy: ['#e6c229', 'the reporter was in a control exchange'],
  stale_clock: ['#8a5a2b', 'the reporter had no usable network time'],
  no_schedule: ['#f0a58f', 'the reporter did not know that a schedule runs'],
  sink_energy: ['#2f8fdd', 'the sink was browned out or below its gate'],
  sink_outage: ['#1d3f7a', 'a fault held the sink off'],
  sink_busy: ['#9cc4f0', 'the sink was in a control exchange'],
  sink_unscheduled: ['#12a3ad', 'the sink had no time, or not this schedule'],
  drift: ['#e26fb5', "the packet missed the sink's window"],
  collision: ['#7a35b5', 'another frame overlapped the packet'],
  channel: ['#b39ddb', 'loss, jamming or no link'],
  rejected: ['#3d434b', 'the sink received the packet and dropped it'],
  out_of_reach: ['#4a1d6e', 'no sink is near enough to hear the reporter'],
  short_cycle: ['#b5651d', 'the cycle is shorter than it takes to prepare a slot'],
  reporter_skipped: ['#c9b458', 'the reporter had its slot, the time and the energy, and sent nothing'],
  sink_asleep: ['#6f7fd6', 'the sink had the schedule and the energy, and opened no window'],
};
const causeColour = (cause) => CAUSES[cause]?.[0] ?? GREY;

Chart.defaults.animation = false;
Chart.defaults.maintainAspectRatio = false;
Chart.defaults.color = FAINT;
Chart.defaults.borderColor = '#e8ebef';
Chart.defaults.font.family = 'system-ui, sans-serif';
Chart.defaults.plugins.legend.display = false;
Chart.defaults.plugins.tooltip.boxPadding = 4;

function addChart(section, height, config, parent = section) {
  const canvas = element('canvas', {role: 'img', 'aria-label': section.querySelector('h2').textContent});
  parent.append(element('div', {class: 'plot', style: `height: ${height}px`}, canvas));
  return new Chart(canvas, config);
}

const axisTitle = (text) => ({display: true, text});

/** The least of 1, 2, 5, 10... that covers `range` in so many steps. */
function roundStep(range, most) {
  if (!(range > 0)) return 1;
  const power = 10 ** Math.floor(Math.log10(range / most));
  return [1, 2, 5, 10].map((factor) => factor * power).find((step) => range / step <= most);
}

const DAY_S = 86400;
/** Where in the week the run starts, in seconds, if its charts are to show days and hours. */
let weekStart = null;

/** "Tue 08:00" */
function timeOfWeek(seconds) {
  const minutes = Math.floor((weekStart + seconds) / 60 + 1e-6);
  const clock = [Math.floor(minutes / 60) % 24, minutes % 60].map((part) => String(part).padStart(2, '0')).join(':');
  return `${['Mon', 'Tue', 'Wed', 'Thu', 'Fri', 'Sat', 'Sun'][Math.floor(minutes / 1440) % 7]} ${clock}`;
}

function calendarAxis(end) {
  const step = [2, 3, 6, 12, 24, 48].map((hours) => hours * 3600).find((size) => end / size <= 12) ?? 2 * DAY_S;
  const first = (step - weekStart % step) % step;
  return {
    type: 'linear',
    min: 0,
    max: end,
    afterBuildTicks(axis) {
      axis.ticks = Array.from({length: Math.floor((end - first) / step) + 1}, (_, i) => ({value: first + i * step}));
    },
    ticks: {maxRotation: 0, callback: timeOfWeek},
  };
}

/** In seconds, with its ticks on round values of a unit that suits it. */
function timeAxis(end) {
  if (weekStart !== null && end >= DAY_S / 2) return calendarAxis(end);
  // Two hours read better in steps of 10 min than of 0.2 h.
  const [size, unit] = timeUnit(end / 3);
  const step = size * roundStep(end / size, 12);
  return {
    type: 'linear',
    min: 0,
    max: end,
    title: axisTitle(`simulated time (${unit})`),
    afterBuildTicks(axis) {
      axis.ticks = Array.from({length: Math.floor(end / step + 1e-9) + 1}, (_, i) => ({value: i * step}));
    },
    ticks: {maxRotation: 0, callback: (value) => rounded(value / size, 6)},
  };
}

const columnStart = (columns, index) => columns.start_s + index * columns.step_s;
const columnSpan = (columns, index) => [index, index + 1].map((edge) => columnStart(columns, edge))
    .map((time) => (weekStart !== null && columns.step_s >= 120 ? timeOfWeek(time) : duration(time, 4))).join(' to ');

/** Points for a stepped line, with one more to close the last column. */
function steps(columns, values, end) {
  const points = values.map((y, index) => ({x: columnStart(columns, index), y}));
  return [...points, {x: Math.min(end, columnStart(columns, values.length)), y: values.at(-1)}];
}

/** Options for lines over time. The tooltip lists every line at the pointer's time. */
function overTime(columns, end, yAxis, tooltip = {}) {
  return {
    parsing: false,
    interaction: {mode: 'index', axis: 'x', intersect: false},
    elements: {point: {radius: 0, hoverRadius: 3}, line: {borderWidth: 2, stepped: true}},
    layout: {padding: {top: 20}},
    scales: {x: timeAxis(end), y: yAxis},
    plugins: {
      tooltip: {
        filter: tooltip.filter,
        callbacks: {
          title: ([item]) => item && columnSpan(columns, Math.min(item.dataIndex, item.dataset.data.length - 2)),
          label: tooltip.label,
        },
      },
    },
  };
}

/**
 * Rows of {text, start, end} in pixels. A label takes the first row with room. Past the last row it joins
 * the label before it, which then says how many more it stands for.
 */
function placeLabels(spans, pixelOf, widthOf, {left, right}) {
  const MOST_ROWS = 4;
  const rows = [];
  let latest;
  for (const {from, label} of spans) {
    const fit = (text, start) => {
      const at = Math.max(left, Math.min(start, right - widthOf(`${text} +99`)));
      return {text, label: text, more: 0, start: at, end: at + widthOf(`${text} +99`)};
    };
    const placed = fit(label, pixelOf(from));
    const twin = rows.map((row) => row.at(-1)).find((last) => last.label === label && last.end > placed.start);
    const row = rows.find((each) => each.at(-1).end <= placed.start);
    if (twin || (!row && rows.length === MOST_ROWS)) {
      const host = twin ?? latest;
      host.text = `${host.label} +${++host.more}`;
      continue;
    }
    latest = placed;
    if (row) row.push(placed);
    else rows.push([placed]);
  }
  return rows;
}

/** A plugin that marks spans of time, each {from, until, label}, above and across the plot. */
function timeMarks(spans) {
  const ROW_HEIGHT = 13;
  const font = `11px ${Chart.defaults.font.family}`;
  const ruler = Object.assign(element('canvas').getContext('2d'), {font});
  const widthOf = (text) => ruler.measureText(text).width;
  // Many lines across the plot would hide it.
  const sparse = spans.length <= 24;
  let rows = [];
  return {
    id: 'timeMarks',
    labels: () => rows.flat().map(({text}) => text),
    beforeLayout({width, options}) {
      // The plot's own width is not known yet, so the labels get the room that a narrower one would need.
      const room = {left: 0, right: Math.max(100, width - 90 - (options.layout.padding.right ?? 0))};
      const needed = placeLabels(spans, (time) => room.right * time / options.scales.x.max, widthOf, room).length;
      options.layout.padding.top = 7 + ROW_HEIGHT * Math.max(1, needed);
    },
    afterDatasetsDraw({ctx, chartArea: area, scales: {x}}) {
      ctx.save();
      Object.assign(ctx, {font, fillStyle: INK, strokeStyle: INK});
      ctx.setLineDash([3, 3]);
      const shown = spans.filter((span) => span.from <= x.max);
      for (const {from, until} of shown) {
        const [left, right] = [from, Math.min(until, x.max)].map((time) => x.getPixelForValue(time));
        ctx.fillRect(left - 1, area.top - 5, right - left + 2, 3);
        if (!sparse) continue;
        ctx.beginPath();
        ctx.moveTo(left, area.top);
        ctx.lineTo(left, area.bottom);
        ctx.stroke();
      }
      rows = placeLabels(shown, (time) => x.getPixelForValue(time), widthOf, area);
      rows.forEach((row, i) => row.forEach(({text, start}) => ctx.fillText(text, start, area.top - 9 - i * ROW_HEIGHT)));
      ctx.restore();
    },
  };
}

const faultMarks = (summary, series) => timeMarks(series.fault_spans.map((span) => ({
  from: span.from_s,
  until: span.until_s,
  label: spaced(summary.faults[span.fault].kind) + (span.strikes > 1 ? ` ×${span.strikes}` : ''),
})));
