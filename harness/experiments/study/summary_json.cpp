#include <nlohmann/json.hpp>

#include "study/study.h"
#include "text/version.h"

namespace magpie::study {
namespace {

using Json = nlohmann::ordered_json;

Json or_null(std::optional<double> value) { return value ? Json(*value) : Json(); }

Json figure_json(const Figure& figure) {
  constexpr std::array kPlotNames{"bars", "log_bars", "lines", "log_lines", "distribution"};
  Json points = Json::array();
  for (const auto& [series, x, ours, reference] : figure.points) {
    points.push_back({{"series", series},
                      {"x", x},
                      {"value", or_null(ours.value)},
                      {"low", or_null(ours.low)},
                      {"high", or_null(ours.high)},
                      {"reference", or_null(reference)}});
  }
  return {{"id", figure.id},
          {"title", figure.title},
          {"method", figure.method},
          {"x_label", figure.x_label},
          {"y_label", figure.y_label},
          {"plot", kPlotNames.at(static_cast<std::size_t>(figure.plot))},
          {"reference", figure.reference},
          {"points", points}};
}

}  // namespace

std::string summary_json(const Request& request, const Lab& lab, const Findings& findings) {
  Json summary{{"format_version", 1},
               {"kind", "study"},
               {"name", request.name},
               {"program", {{"version", text::program_version()}}},
               {"complete", findings.complete},
               {"quick", request.lab.quick},
               {"seed", request.lab.seed},
               {"emulations", lab.emulations()},
               {"simulated_s", lab.simulated_s()},
               {"invariant_violations", lab.violations()}};
  if (const auto& point = findings.contention) {
    summary["reporters"] = request.contention.components;
    summary["k"] = request.contention.fixed_k == 0 ? Json("adaptive") : Json(request.contention.fixed_k);
    summary["trials"] = request.contention_trials;
    summary["mean"] = or_null(point->mean.value);
    summary["mean_ci95"] = {or_null(point->mean.low), or_null(point->mean.high)};
    summary["exact_mean"] = point->exact_mean;
    summary["p95"] = or_null(point->p95.value);
    summary["p95_ci95"] = {or_null(point->p95.low), or_null(point->p95.high)};
  }
  summary["experiments"] = Json::array();
  for (const Findings::Part& part : findings.parts) {
    Json figures = Json::array();
    for (const Figure& figure : part.figures) figures.push_back(figure_json(figure));
    summary["experiments"].push_back(
        {{"name", part.name}, {"about", part.about}, {"wall_s", part.wall_s}, {"figures", figures}});
  }
  return summary.dump(1) + '\n';
}

}  // namespace magpie::study
