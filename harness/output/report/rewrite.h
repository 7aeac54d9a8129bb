// Writes a report from stored results.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace magpie::report {

/// For a run's folder or a campaign's. Returns warnings. Throws text::InputError if the results are
/// missing, damaged, of a later format, or of two different runs.
std::vector<std::string> rewrite_report(const std::filesystem::path& directory);

}  // namespace magpie::report
