// The words of the closing summary.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace magpie::run {

/// Each is a label and its line.
using SummaryRows = std::vector<std::pair<std::string, std::string>>;

/// "1 slot", "2 slots".
std::string counted(std::uint64_t count, std::string_view noun);
/// To two decimals, but only all is 100% and only none is 0%.
std::string percent(double share);
/// "12 dark, 3 not joined": the largest count first, and none that is zero.
std::string ranked(std::span<const std::uint64_t> counts, std::span<const std::string_view> names);
/// Three digits in a unit that suits it: "850 ms", "12.3 s", "4.20 min".
std::string readable_time(double seconds);

}  // namespace magpie::run
