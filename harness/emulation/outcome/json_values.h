// Figures as summary.json gives them. It is slow to compile, so only the sources that write that file include
// it.
#pragma once

#include <array>
#include <nlohmann/json.hpp>
#include <optional>
#include <string>
#include <string_view>

#include "checker/distribution.h"

namespace magpie::run {

using Json = nlohmann::ordered_json;

template <typename Time>
Json seconds_or_null(const std::optional<Time>& time) {
  return time ? Json(to_seconds(*time)) : Json();
}

inline Json or_null(std::optional<double> number) { return number ? Json(*number) : Json(); }

template <std::size_t Size>
Json by_name(const std::array<std::string_view, Size>& names, const std::array<std::uint64_t, Size>& counts) {
  Json json = Json::object();
  for (std::size_t i = 0; i < Size; ++i) json[std::string(names[i])] = counts[i];
  return json;
}

inline Json quantiles_json(const std::optional<checker::Quantiles>& times) {
  if (!times) return {};
  return {{"median", to_seconds(times->p50)},
          {"p90", to_seconds(times->p90)},
          {"p95", to_seconds(times->p95)},
          {"p99", to_seconds(times->p99)},
          {"max", to_seconds(times->max)}};
}

}  // namespace magpie::run
