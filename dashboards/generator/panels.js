// The kinds of panel that the dashboards use, and what all dashboards share, in Grafana's Foundation SDK.
'use strict';

const sdk = (module) => require(`@grafana/grafana-foundation-sdk/${module}`);
const {bargauge, common, dashboard, nodegraph, prometheus, stat, timeseries} = Object.fromEntries(
    ['bargauge', 'common', 'dashboard', 'nodegraph', 'prometheus', 'stat', 'timeseries'].map((module) => [module, sdk(module)]));

const DATASOURCE = {type: 'prometheus', uid: '${datasource}'};
/** By default, the SDK puts links and annotations away in a menu. */
const IN_PLAIN_VIEW = undefined;

/** A metric's series in the chosen run. */
const of = (metric, ...matchers) => `${metric}{${['run="$run"', ...matchers].join(', ')}}`;
const rate = (series) => `rate(${series}[$__rate_interval])`;
const sumBy = (label, series) => (label ? `sum by (${label}) (${series})` : `sum(${series})`);

/** A counter's rate per simulated second. Energy is read less often than time passes, and has its own clock. */
function perSimulatedSecond(series, label, clock = 'magpie_simulated_seconds_total') {
  return `${sumBy(label, rate(series))} / scalar(sum(${rate(of(clock))}) > 0)`;
}
const watts = (series, label) => perSimulatedSecond(series, label, 'magpie_metered_seconds_total');

const quantiles = (histogram) => Object.fromEntries([['median', 0.5], ['95%', 0.95], ['99%', 0.99]].map(([legend, q]) =>
  [legend, `histogram_quantile(${q}, ${sumBy('le', rate(of(`${histogram}_bucket`)))})`]));

/** `queries` maps each legend to its PromQL. */
function fill(builder, {title, about, unit, queries, width, height, empty}) {
  builder.title(title).description(about).unit(unit).datasource(DATASOURCE).span(width).height(height);
  if (empty) builder.noValue(empty);
  Object.entries(queries).forEach(([legend, expr], i) => {
    builder.withTarget(
        new prometheus.DataqueryBuilder().refId('ABCDEFGH'[i]).datasource(DATASOURCE).expr(expr).legendFormat(legend).range());
  });
  return builder;
}

const lastValue = () => new common.ReduceDataOptionsBuilder().calcs(['lastNotNull']);
const steps = (...levels) => new dashboard.ThresholdsConfigBuilder().mode(dashboard.ThresholdsMode.Absolute)
    .steps(levels.map(([value, color]) => ({value, color})));

/** The latest value in the time range, so that it still shows when the run is over. */
function figure({query, colours = [[null, 'text']], ...options}) {
  return fill(new stat.PanelBuilder(), {width: 4, height: 4, queries: {[options.title]: query}, ...options})
      .reduceOptions(lastValue()).graphMode(common.BigValueGraphMode.None).thresholds(steps(...colours));
}

function lines({stacked = false, signed = false, ...options}) {
  const panel = fill(new timeseries.PanelBuilder(), {width: 12, height: 8, ...options})
      .legend(new common.VizLegendOptionsBuilder().showLegend(true).displayMode(common.LegendDisplayMode.List)
          .placement(common.LegendPlacement.Bottom))
      .tooltip(new common.VizTooltipOptionsBuilder().mode(common.TooltipDisplayMode.Multi).sort(common.SortOrder.Descending))
      .showPoints(common.VisibilityMode.Auto);
  if (!signed) panel.min(0);
  if (stacked) panel.fillOpacity(60).stacking(new common.StackingConfigBuilder().mode(common.StackingMode.Normal));
  return panel;
}

/** It takes one query. Grafana leaves the name off a lone bar, unless the panel has a display name. */
function bars({colours = [[null, 'blue']], ...options}) {
  const [legend] = Object.keys(options.queries);
  return fill(new bargauge.PanelBuilder(), {width: 12, height: 8, ...options}).reduceOptions(lastValue()).min(0)
      .orientation(common.VizOrientation.Horizontal).displayMode(common.BarGaugeDisplayMode.Basic)
      .thresholds(steps(...colours)).displayName(legend.replace(/\{\{(\w+)\}\}/g, '${__field.labels.$1}'));
}

/** Grafana finds the two tables by the names of their queries, and their columns by the names of the labels. */
function graph({nodes, edges, ...options}) {
  const panel = fill(new nodegraph.PanelBuilder(), {width: 24, height: 20, queries: {}, ...options});
  for (const [name, expr] of Object.entries({nodes, edges})) {
    panel.withTarget(new prometheus.DataqueryBuilder().refId(name).datasource(DATASOURCE).expr(expr)
        .format(prometheus.PromQueryFormat.Table).instant());
  }
  const conversions = ['fixedx', 'fixedy'].map((targetField) => ({targetField, destinationType: 'number'}));
  return panel.withTransformation({id: 'convertFieldType', options: {conversions}});
}

function labelVariable(name, label, series) {
  return new dashboard.QueryVariableBuilder(name).label(label).datasource(DATASOURCE).query(`label_values(${series}, ${name})`)
      .refresh(dashboard.VariableRefresh.OnTimeRangeChanged).sort(dashboard.VariableSort.NumericalAsc);
}

function faultAnnotation() {
  // A fault that strikes in an instant is never seen active, but its count rises.
  const expr = `${sumBy('kind', of('magpie_faults_active'))} > 0 or ${sumBy('kind', rate(of('magpie_fault_strikes_total')))} > 0`;
  return new dashboard.AnnotationQueryBuilder().name('Faults').datasource(DATASOURCE).enable(true).iconColor('red')
      .expr(expr).step('2s').titleFormat('{{kind}}').tagKeys('kind').placement(IN_PLAIN_VIEW);
}

function board({name, title, about, panels, byDevice = false, ofCampaign = false}) {
  const builder = new dashboard.DashboardBuilder(title).uid(`magpie-${name}`).description(about).tags(['magpie'])
      .refresh('5s').time({from: 'now-5m', to: 'now'}).tooltip(dashboard.DashboardCursorSync.Crosshair)
      .link(new dashboard.DashboardLinkBuilder('Magpie').type(dashboard.DashboardLinkType.Dashboards).tags(['magpie'])
          .includeVars(true).keepTime(true).placement(IN_PLAIN_VIEW))
      .withVariable(new dashboard.DatasourceVariableBuilder('datasource').label('Data source').type('prometheus'));
  if (ofCampaign) {
    builder.withVariable(labelVariable('campaign', 'Campaign', 'magpie_campaign_runs_planned'));
  } else {
    builder.withVariable(labelVariable('run', 'Run', 'magpie_run_info')).annotation(faultAnnotation());
  }
  if (byDevice) {
    builder.withVariable(labelVariable('device', 'Device', of('magpie_device_powered')).multi(true).includeAll(true)
        .allValue('.+').current({text: 'All', value: '$__all'}));
  }
  panels.forEach((panel, i) => builder.withPanel(panel.id(i + 1)));
  return {name, json: `${JSON.stringify(builder.build(), null, 2)}\n`};
}

module.exports = {bars, board, figure, graph, lines, of, perSimulatedSecond, quantiles, rate, sumBy, units: sdk('units'), watts};
