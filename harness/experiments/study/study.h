// Runs experiments, and keeps their results in a folder.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "study/figure.h"
#include "study/lab.h"
#include "study/slotted_aloha.h"

namespace magpie::study {

struct Request {
  std::string name;  ///< An experiment's, or "all".
  std::filesystem::path out;
  bool force = false;
  LabOptions lab;
  /// The point of the contention model that summary.json gives as `mean` and `p95`.
  Contention contention;
  std::size_t contention_trials = kContentionTrials;
  bool only_contention_point = false;
};

struct Findings {
  struct Part {
    std::string name, about;
    Figures figures;
    double wall_s = 0;
  };
  std::vector<Part> parts;
  std::optional<ContentionResult> contention;
  bool complete = false;
};

/// The results are written again after each experiment, so that an interrupted study keeps those that ended.
/// Returns whether every emulation kept the invariants. Throws Interrupted after a signal.
bool conduct(const Request& request);

std::string summary_json(const Request& request, const Lab& lab, const Findings& findings);

}  // namespace magpie::study
