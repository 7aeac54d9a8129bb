#include "study/study.h"

#include <fmt/core.h>

#include <chrono>

#include "report/page.h"
#include "results/output.h"
#include "study/experiments.h"
#include "text/version.h"

namespace magpie::study {
namespace {

constexpr std::array<std::string_view, 4> kStudyFiles{"summary.json", "report.html", "figures",
                                                      "violation.yaml"};

Figure contention_point(const Request& request, const ContentionResult& result) {
  const Contention& model = request.contention;
  Figure figure{"contention_point",
                fmt::format("Formation of {} components", model.components),
                "Measure",
                "Opportunities",
                Plot::bars,
                fmt::format("The paper's slotted model with the core's role hash, over {} trials.",
                            request.contention_trials)};
  const std::string series = model.fixed_k == 0 ? "K = m" : fmt::format("K = {}", model.fixed_k);
  figure.add(series, "mean", result.mean);
  figure.add(series, "exact mean", {result.exact_mean});
  figure.add(series, "P95", result.p95);
  return figure;
}

/// Adds a last column.
std::string with_version(const std::string& csv) {
  const std::size_t header_end = csv.find('\n');
  return csv.substr(0, header_end) + ",program_version\n" +
         text::replace_all(csv.substr(header_end + 1), "\n", "," + text::program_version() + "\n");
}

void write_results(const Request& request, const Lab& lab, const Findings& findings) {
  run::replace_file(request.out / "summary.json", summary_json(request, lab, findings));
  report::write_study_report(request.out);
  if (const auto& breach = lab.first_breach())
    run::replace_file(request.out / "violation.yaml",
                      fmt::format("# Found by magpie {}\n{}", text::program_version(), breach->manifest));
}

Figures run_experiment(const Experiment& experiment, const Request& request, Lab& lab, Findings& findings) {
  if (experiment.run != contention_study) return experiment.run(lab);
  findings.contention = sample_contention(lab, request.contention, request.contention_trials);
  return request.only_contention_point ? Figures{contention_point(request, *findings.contention)}
                                       : experiment.run(lab);
}

}  // namespace

bool conduct(const Request& request) {
  check_feasible(request.contention, request.contention_trials);
  const run::OutputDirectory out(request.out, kStudyFiles, request.force);
  std::filesystem::create_directory(out.path() / "figures");
  Lab lab(request.lab);
  Findings findings;
  for (const Experiment& experiment : kExperiments) {
    if (request.name != "all" && request.name != experiment.name) continue;
    if (experiment.run == measured_study && request.lab.measurements.empty()) {
      fmt::print(stderr, "{:<12} left out: it needs --measurements\n", experiment.name);
      continue;
    }
    write_results(request, lab, findings);
    const auto start = std::chrono::steady_clock::now();
    const Figures figures = run_experiment(experiment, request, lab, findings);
    const std::chrono::duration<double> took = std::chrono::steady_clock::now() - start;
    for (const Figure& figure : figures)
      run::replace_file(out.path() / "figures" / (figure.id + ".csv"), with_version(to_csv(figure)));
    findings.parts.push_back(
        {std::string(experiment.name), std::string(experiment.about), figures, took.count()});
    fmt::print(stderr, "{:<12}{:7.1f} s  {}\n", experiment.name, took.count(), experiment.about);
  }
  findings.complete = true;
  write_results(request, lab, findings);

  if (const auto& point = findings.contention) {
    fmt::print("Contention of {} components: mean {:.1f} opportunities (exact: {:.1f}), P95 {}.\n",
               request.contention.components, point->mean.value.value_or(0), point->exact_mean,
               number_text(point->p95.value));
  }
  if (lab.emulations() > 0)
    fmt::print("{} emulations covered {:.1f} h.\n", lab.emulations(), lab.simulated_s() / 3600);
  if (const auto& breach = lab.first_breach()) {
    fmt::print(stderr, "{} invariant violations. violation.yaml is the run with the first: {}\n",
               lab.violations(), breach->what);
  }
  fmt::print("Results: {}\n", (out.path() / "report.html").string());
  return lab.violations() == 0;
}

}  // namespace magpie::study
