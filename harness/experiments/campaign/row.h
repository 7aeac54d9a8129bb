// One finished run, as the journal stores it.
#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <string_view>

#include "campaign/verdict.h"

namespace magpie::campaign {

struct Row {
  std::size_t run = 0;
  Verdict verdict;
  std::string reproducer;  ///< Of a failure: a manifest that shows it.
  std::size_t faults = 0;
  std::size_t faults_kept = 0;  ///< In the reproducer.
  std::string build;            ///< Of the program that made it. A journal says so once, in its header.
};
/// By run.
using Rows = std::map<std::size_t, Row>;

/// JSON, without a line break.
std::string encode(const Row& row);
std::optional<Row> decode_row(std::string_view line);

}  // namespace magpie::campaign
