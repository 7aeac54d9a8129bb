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
};
const causeColour = (cause) => CAUSES[cause]?.[0] ?? GREY;

Chart.defaults.animation = false;
Chart.defaults.maintainAspectRatio = false;
Chart.defaults.color = FAINT;
Chart.defaults.borderColor = '#e8ebef';
Chart.defaults.font.family = 'system-ui, sans-serif';
Chart.defaults.plugins.legend.display = false;
Chart.defaults.plugins.tooltip.boxPadding = 4;

function addChart(section, height, config) {
  const canvas = element('canvas', {role: 'img', 'aria-label': section.querySelector('h2').textContent});
  section.append(element('div', {class: 'plot', style: `height: ${height}px`}, canvas));
  return new Chart(canvas, config);
}

const axisTitle = (text) => ({display: true, text});

/** The least of 1, 2, 5, 10... that covers `range` in so many steps. */
function roundStep(range, most) {
  if (!(range > 0)) return 1;
  const power = 10 ** Math.floor(Math.log10(range / most));
  return [1, 2, 5, 10].map((factor) => factor * power).find((step) => range / step <= most);
}

/** In seconds, with its ticks on round values of a unit that suits it. */
function timeAxis(end) {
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
const columnSpan = (columns, index) =>
  `${duration(columnStart(columns, index), 4)} to ${duration(columnStart(columns, index + 1), 4)}`;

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

/** A plugin that marks spans of time, each {from, until, label}, above and across the plot. */
function timeMarks(spans) {
  // Many lines across the plot would hide it.
  const sparse = spans.length <= 24;
  return {
    id: 'timeMarks',
    afterDatasetsDraw({ctx, chartArea: area, scales: {x}}) {
      ctx.save();
      ctx.font = `11px ${Chart.defaults.font.family}`;
      ctx.fillStyle = ctx.strokeStyle = INK;
      ctx.setLineDash([3, 3]);
      let labelled = {until: -Infinity};
      for (const {from, until, label} of spans.filter((span) => span.from <= x.max)) {
        const [left, right] = [from, Math.min(until, x.max)].map((time) => x.getPixelForValue(time));
        ctx.fillRect(left - 1, area.top - 5, right - left + 2, 3);
        if (sparse) {
          ctx.beginPath();
          ctx.moveTo(left, area.top);
          ctx.lineTo(left, area.bottom);
          ctx.stroke();
        }
        const width = ctx.measureText(label).width;
        const start = Math.min(left, area.right - width);
        if (start < labelled.until || (!sparse && label === labelled.label)) continue;
        ctx.fillText(label, start, area.top - 9);
        labelled = {label, until: start + width + 10};
      }
      ctx.restore();
    },
  };
}

const faultMarks = (summary, series) => timeMarks(series.fault_spans.map((span) => ({
  from: span.from_s,
  until: span.until_s,
  label: spaced(summary.faults[span.fault].kind) + (span.strikes > 1 ? ` ×${span.strikes}` : ''),
})));
