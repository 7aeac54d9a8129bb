#include "study/figure.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "campaign/statistics.h"

namespace magpie::study {

Estimate mean_of(const std::vector<double>& values) {
  if (values.empty()) return {};
  const campaign::Statistics statistics = campaign::summarise(values);
  if (!statistics.margin) return {statistics.mean};
  return {statistics.mean, statistics.mean - *statistics.margin, statistics.mean + *statistics.margin};
}

void Figure::add(std::string series, std::string x, Estimate ours, std::optional<double> theirs) {
  points.push_back({std::move(series), std::move(x), ours, theirs});
}

void Figure::add(std::string series, double x, Estimate ours, std::optional<double> theirs) {
  add(std::move(series), number_text(x), ours, theirs);
}

void Figure::add_distribution(const std::string& series, std::vector<double> values, std::size_t total) {
  std::sort(values.begin(), values.end());
  const std::size_t steps = std::min<std::size_t>(values.size(), 100);
  for (std::size_t step = 1; step <= steps; ++step) {
    const std::size_t rank = step * values.size() / steps;
    add(series, values[rank - 1], {100.0 * static_cast<double>(rank) / static_cast<double>(total)});
  }
}

std::string number_text(std::optional<double> value) { return value ? fmt::format("{:.6g}", *value) : ""; }

std::string to_csv(const Figure& figure) {
  // Labels are the study's own, and none holds a quote.
  std::string csv = "series,x,value,low,high,reference\n";
  for (const auto& [series, x, ours, reference] : figure.points) {
    const auto cell = [](const std::string& label) {
      return label.find(',') == std::string::npos ? label : '"' + label + '"';
    };
    csv += fmt::format("{},{},{},{},{},{}\n", cell(series), cell(x), number_text(ours.value),
                       number_text(ours.low), number_text(ours.high), number_text(reference));
  }
  return csv;
}

}  // namespace magpie::study
