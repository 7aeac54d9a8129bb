// The answer to one scrape, while it is put together.
#pragma once

#include <prometheus/metric_family.h>

#include <initializer_list>
#include <string>
#include <string_view>
#include <vector>

#include "metrics/histogram.h"

namespace magpie::metrics {

struct Label {
  std::string_view name;
  std::string_view value;
};

class Sheet {
 public:
  /// Every series from here on carries it. The value of any label may be any bytes.
  void label_all(std::string_view name, std::string_view value);

  /// Each starts a metric, to which `add` then gives series. One that gets none is left out.
  Sheet& counter(std::string_view name, std::string_view help);
  Sheet& gauge(std::string_view name, std::string_view help);
  void histogram(std::string_view name, std::string_view help, const Histogram& values);
  /// A gauge with the label `statistic`.
  void quantiles(std::string_view name, std::string_view help,
                 const std::optional<checker::Quantiles>& times);

  Sheet& add(auto value, std::initializer_list<Label> labels = {}) {
    prometheus::ClientMetric& series = add_series(labels);
    series.counter.value = series.gauge.value = static_cast<double>(value);
    return *this;
  }
  /// A series for each of `names`, with the value at the same index.
  void add_each(std::string_view label, const auto& names, const auto& values) {
    for (std::size_t i = 0; i < names.size(); ++i) add(values[i], {{label, names[i]}});
  }

  [[nodiscard]] std::vector<prometheus::MetricFamily> take();

 private:
  Sheet& start(std::string_view name, std::string_view help, prometheus::MetricType type);
  prometheus::ClientMetric& add_series(std::initializer_list<Label> labels);

  std::vector<prometheus::ClientMetric::Label> common_;
  std::vector<prometheus::MetricFamily> families_;
};

}  // namespace magpie::metrics
