// A picture with a row for each reporter and a column for each step of time.
'use strict';

const channelsOf = (colour) => [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16));

/** The red, green and blue that lie `share` of the way from one colour to another. */
function blend(from, to, share) {
  const target = channelsOf(to);
  return channelsOf(from).map((value, i) => value + (target[i] - value) * share);
}

/**
 * `map` has `columns` and their number, `width`; `key` and `choose`; and for a (row, column), its `badness`
 * (NaN leaves it blank), its `colour` and words that `describe` it.
 */
function addReporterMap(section, summary, series, map) {
  const MOST_ROWS = 512;
  const {columns, width} = map;
  const {reporters} = summary;
  const group = Math.ceil(reporters / MOST_ROWS);
  /** Of the reporters that share a line of pixels, the one that is shown. */
  const worstRow = (line, column) => {
    let worst = line * group;
    for (let row = worst + 1; row < Math.min(reporters, (line + 1) * group); ++row) {
      if (map.badness(row, column) > map.badness(worst, column) || Number.isNaN(map.badness(worst, column))) worst = row;
    }
    return worst;
  };
  const image = element('canvas', {width, height: Math.ceil(reporters / group)});
  const pixels = new ImageData(width, image.height);
  for (let line = 0; line < image.height; ++line) {
    for (let column = 0; column < width; ++column) {
      const row = worstRow(line, column);
      const badness = map.badness(row, column);
      if (!Number.isNaN(badness)) pixels.data.set([...map.colour(row, column, badness), 255], (line * width + column) * 4);
    }
  }
  image.getContext('2d').putImageData(pixels, 0, 0);

  const hint = (group > 1 ? `A row shows the worst of ${group} reporters. ` : '') +
      "Point at a cell for its counts, and click to see that device's voltage.";
  const readout = note(hint);
  const cellAt = ({x, y}, {scales}) => {
    const id = Math.round(scales.y.getValueForPixel(y));
    const column = Math.floor((scales.x.getValueForPixel(x) - columns.start_s) / columns.step_s);
    const inside = id >= 1 && id <= reporters && column >= 0 && column < width;
    return inside ? [worstRow(Math.floor((id - 1) / group), column), column] : [];
  };
  const tickStep = Math.max(1, roundStep(reporters, 20));
  addChart(section, 90 + Math.min(Math.max(reporters * 14, 60), Math.max(image.height, 300)), {
    type: 'scatter',
    data: {datasets: []},
    options: {
      layout: {padding: {top: 20}},
      scales: {
        x: timeAxis(summary.simulated_s),
        y: {
          min: 0.5, max: reporters + 0.5, reverse: true, title: axisTitle('reporter'), grid: {drawOnChartArea: false},
          afterBuildTicks(axis) {
            axis.ticks = Array.from({length: Math.floor(reporters / tickStep)}, (_, i) => ({value: (i + 1) * tickStep}));
          },
          ticks: {callback: String},
        },
      },
      onHover(event, _, chart) {
        const [row, column] = cellAt(event, chart);
        readout.textContent = row === undefined ? hint :
            `Device ${row + 1}, ${columnSpan(columns, column)}: ${map.describe(row, column)}`;
      },
      onClick(event, _, chart) {
        const [row, column] = cellAt(event, chart);
        if (row !== undefined) map.choose(row + 1, columnStart(columns, column), columnStart(columns, column + 1));
      },
    },
    plugins: [{
      id: 'reporterMap',
      beforeDatasetsDraw({ctx, chartArea: area, scales: {x}}) {
        const [left, right] = [0, width].map((column) => x.getPixelForValue(columnStart(columns, column)));
        ctx.save();
        Chart.helpers.clipArea(ctx, area);
        ctx.imageSmoothingEnabled = false;
        ctx.drawImage(image, left, area.top, right - left, area.height * image.height * group / reporters);
        Chart.helpers.unclipArea(ctx);
        ctx.restore();
      },
    }, faultMarks(summary, series)],
  });
  section.append(map.key, readout);
}
