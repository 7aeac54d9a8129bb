#include "study/study.h"

#include <fmt/core.h>

#include <algorithm>
#include <thread>

#include "cli/command.h"
#include "run/interrupt.h"
#include "study/experiments.h"

namespace magpie::cli {
namespace {

text::Names study_names() {
  text::Names names{"all"};
  for (const study::Experiment& experiment : study::kExperiments) names.push_back(experiment.name);
  return names;
}

void declare_contention_point(Command& command, study::Request& request) {
  const auto option = [&](const char* name, const char* shown_as, const char* about, auto read) {
    const auto read_point = [&request, read](const text::Value& value) {
      request.only_contention_point = true;
      read(value);
    };
    command.option(name, read_point, about).shown_as(shown_as);
  };
  option("--reporters", "N", "contention: sample only this many components (default 120)",
         [&](const text::Value& value) {
           request.contention.components = static_cast<std::uint16_t>(value.integer(1, core::kMaxReporters));
         });
  option("--k", "adaptive|K", "contention: the role modulus of Eq. (7) (default adaptive)",
         [&](const text::Value& value) {
           if (value.is("adaptive")) return;
           if (value.string().empty() || !text::is_digit(value.scalar[0]))
             value.fail("unknown value " + text::quote(value.scalar),
                        "use adaptive, or a whole number from 2");
           request.contention.fixed_k = static_cast<std::uint16_t>(value.integer(2, UINT16_MAX));
         });
  option("--trials", "T", "contention: the number of formations (default 500)",
         [&](const text::Value& value) {
           request.contention_trials = static_cast<std::size_t>(value.integer(1, 1'000'000));
         });
}

Exit conduct_study(const study::Request& request) {
  if (request.only_contention_point && request.name != "contention") {
    throw text::InputError({}, "--reporters, --k and --trials belong to the contention study",
                           "leave them out, or run: magpie study contention");
  }
  if (request.name == "measured" && request.lab.measurements.empty()) {
    throw text::InputError({}, "the measurements are other people's, and do not come with the program",
                           "give their folder with --measurements DIR; docs/parts.md says what it holds");
  }
  run::catch_interrupts();
  try {
    return study::conduct(request) ? Exit::done : Exit::failed;
  } catch (const study::Interrupted&) {
    fmt::print(stderr, "Interrupted. {} holds the experiments that had ended.\n", request.out.string());
    return Exit::interrupted;
  }
}

void define_study(Command& command) {
  auto& request = command.state<study::Request>();
  request.lab.jobs = std::max(1U, std::thread::hardware_concurrency());
  command.option(
      "NAME", [&](const text::Value& value) { request.name = study_names().at(value.choice(study_names())); },
      text::either(study_names()));
  command.option("--out", request.out, "The folder for the results").shown_as("DIR").required();
  command.flag("--quick", request.lab.quick, "Fewer trials and smaller networks, for a first look");
  command.flag("--force", request.force, "Replace earlier results in that folder");
  command.option("--jobs", request.lab.jobs, 1, 512,
                 "Trials at once; by default, one for each core. It changes no result");
  command.option("--seed", request.lab.seed, 0, INT64_MAX,
                 "The seed of each point's first trial (default 1)");
  command
      .option("--measurements", request.lab.measurements, "measured: the folder of recharge times and curves")
      .shown_as("DIR");
  declare_contention_point(command, request);
  command.action = [&] { return conduct_study(request); };
}

const Registration kStudy{"study", "Rerun the paper's evaluation, or compare the models with measurements",
                          define_study};

}  // namespace
}  // namespace magpie::cli
