// One run of a campaign, from its manifest to its row.
#pragma once

#include <cstddef>
#include <filesystem>
#include <optional>

#include "campaign/plan.h"
#include "campaign/row.h"

namespace magpie::campaign {

/// Each emulation has a process of its own. A failure gets a reproducer, shrunk if `shrinking` is on.
/// Results that the plan keeps, and the libraries of a reproducer, go under `out`.
Row perform_run(const Plan& plan, std::size_t run, bool shrinking, const std::filesystem::path& out);

/// Whether a row's run comes to the same digest here. Nothing if it need not: a broken run has none, and
/// the extensions may be corrected from one build to the next.
std::optional<bool> repeats(const Plan& plan, const Row& row);

/// The verdict on a process that did not end well.
Verdict broken_verdict(int signal, const std::string& message);

}  // namespace magpie::campaign
