// What an experiment yields. Each figure becomes one CSV file, and one plot with its table.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace magpie::study {

struct Estimate {
  std::optional<double> value;      ///< None if no trial gave one.
  std::optional<double> low, high;  ///< The 95% interval.
};

/// The mean, with Student's interval.
Estimate mean_of(const std::vector<double>& values);
/// The mean of `measure` over the trials for which it gives a value.
template <typename Trial>
Estimate mean_of(const std::vector<Trial>& trials, auto measure) {
  std::vector<double> values;
  for (const Trial& trial : trials) {
    if (const std::optional<double> value = measure(trial)) values.push_back(*value);
  }
  return mean_of(values);
}
/// The share of the trials that `holds` for, in percent.
template <typename Trial>
Estimate percent_of(const std::vector<Trial>& trials, auto holds) {
  return {mean_of(trials, [&](const Trial& trial) { return holds(trial) ? 100.0 : 0.0; }).value};
}

struct Point {
  std::string series;
  std::string x;
  Estimate ours;
  std::optional<double> reference;
};

enum class Plot : std::uint8_t { bars, log_bars, lines, log_lines, distribution };

struct Figure {
  std::string id;  ///< The CSV file's stem.
  std::string title;
  std::string x_label, y_label;
  Plot plot = Plot::bars;
  std::string method;
  std::string reference = "paper";  ///< Whose the points' reference values are.
  std::vector<Point> points;

  void add(std::string series, std::string x, Estimate ours, std::optional<double> theirs = {});
  void add(std::string series, double x, Estimate ours, std::optional<double> theirs = {});
  /// The share of `total` trials, in percent, that are at or below each of at most 100 of `values`.
  void add_distribution(const std::string& series, std::vector<double> values, std::size_t total);
};
using Figures = std::vector<Figure>;

/// Six significant digits; empty for none.
std::string number_text(std::optional<double> value);
std::string to_csv(const Figure& figure);

}  // namespace magpie::study
