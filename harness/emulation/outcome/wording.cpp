#include "outcome/wording.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

namespace magpie::run {

std::string counted(std::uint64_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string percent(double share) {
  return fmt::format("{:.2f}%", share > 0 && share < 1 ? std::clamp(share * 100, 0.01, 99.99) : share * 100);
}

std::string ranked(std::span<const std::uint64_t> counts, std::span<const std::string_view> names) {
  std::vector<std::pair<std::uint64_t, std::string>> causes;
  for (std::size_t i = 0; i < counts.size(); ++i) {
    if (counts[i] > 0) causes.emplace_back(counts[i], names[i]);
  }
  std::sort(causes.rbegin(), causes.rend());
  std::string line;
  for (auto& [count, cause] : causes) {
    std::replace(cause.begin(), cause.end(), '_', ' ');
    line += fmt::format("{}{} {}", line.empty() ? "" : ", ", count, cause);
  }
  return line;
}

std::string readable_time(double seconds) {
  constexpr std::array<std::pair<double, std::string_view>, 4> kUnits{
      {{86400, "d"}, {3600, "h"}, {60, "min"}, {1, "s"}}};
  for (const auto& [size, unit] : kUnits) {
    if (seconds >= (size > 1 ? 2 * size : size)) return fmt::format("{:.3g} {}", seconds / size, unit);
  }
  if (seconds > 0 && seconds < 1e-3) return fmt::format("{:.0f} us", seconds * 1e6);
  return fmt::format("{:.0f} ms", seconds * 1e3);
}

}  // namespace magpie::run
