#include "metrics/sheet.h"

#include <algorithm>
#include <array>
#include <limits>

#include "text/line_reader.h"

namespace magpie::metrics {

namespace {

/// Prometheus drops a whole scrape for one label that is not UTF-8, as cutting a long name can leave it.
std::string label_text(std::string_view value) {
  constexpr std::size_t kMostBytes = 1000;
  if (value.size() <= kMostBytes &&
      std::ranges::all_of(value, [](char letter) { return letter >= ' ' && letter <= '~'; }))
    return std::string(value);
  // The leading space keeps the first bytes from being taken for a byte-order mark.
  const std::string line =
      text::decode_text(" " + std::string(value.substr(0, kMostBytes)) + " ", "label", 4 * kMostBytes);
  return line.substr(1, line.size() - 3);
}

}  // namespace

void Sheet::label_all(std::string_view name, std::string_view value) {
  common_.push_back({std::string(name), label_text(value)});
}

Sheet& Sheet::counter(std::string_view name, std::string_view help) {
  return start(name, help, prometheus::MetricType::Counter);
}

Sheet& Sheet::gauge(std::string_view name, std::string_view help) {
  return start(name, help, prometheus::MetricType::Gauge);
}

void Sheet::histogram(std::string_view name, std::string_view help, const Histogram& values) {
  auto& series = start(name, help, prometheus::MetricType::Histogram).add_series({}).histogram;
  series.sample_sum = values.sum_s();
  for (std::size_t i = 0; i < values.counts().size(); ++i) {
    series.sample_count += values.counts()[i];
    series.bucket.push_back({series.sample_count, i < values.bounds().size()
                                                      ? to_seconds(values.bounds()[i])
                                                      : std::numeric_limits<double>::infinity()});
  }
}

void Sheet::quantiles(std::string_view name, std::string_view help,
                      const std::optional<checker::Quantiles>& times) {
  if (!times) return;
  gauge(name, help)
      .add_each("statistic", std::array{"median", "p90", "p95", "p99", "max"},
                std::array{to_seconds(times->p50), to_seconds(times->p90), to_seconds(times->p95),
                           to_seconds(times->p99), to_seconds(times->max)});
}

std::vector<prometheus::MetricFamily> Sheet::take() {
  std::erase_if(families_, [](const prometheus::MetricFamily& family) { return family.metric.empty(); });
  return std::move(families_);
}

Sheet& Sheet::start(std::string_view name, std::string_view help, prometheus::MetricType type) {
  families_.push_back({std::string(name), std::string(help), type, {}});
  return *this;
}

prometheus::ClientMetric& Sheet::add_series(std::initializer_list<Label> labels) {
  prometheus::ClientMetric& series = families_.back().metric.emplace_back();
  series.label = common_;
  for (const Label& label : labels)
    series.label.push_back({std::string(label.name), label_text(label.value)});
  return series;
}

}  // namespace magpie::metrics
