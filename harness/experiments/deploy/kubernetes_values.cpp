#include "deploy/kubernetes_values.h"

#include <fmt/core.h>

#include <algorithm>

#include "deploy/workload.h"

namespace magpie::deploy {
namespace {

bool is_dns_label(std::string_view label) {
  return !label.empty() && label.front() != '-' && label.back() != '-' &&
         label.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789-") == std::string_view::npos;
}

/// A part of the value's text, whose faults are reported as the whole's.
text::Value part_of(const text::Value& value, std::string_view part) {
  text::Value result = value;
  result.scalar = part;
  return result;
}

}  // namespace

std::string read_object_name(const text::Value& value) {
  constexpr std::size_t kLongest = 253;
  const std::string& name = value.string();
  if (name.empty() || name.size() > kLongest || !std::ranges::all_of(text::split(name, '.'), is_dns_label)) {
    value.fail(text::quote(name) + " is not a valid name",
               fmt::format("use up to {} lower-case letters and digits, with - or . between them", kLongest));
  }
  return name;
}

std::string read_launch_name(const text::Value& value) {
  const std::string& name = value.string();
  if (name.size() > kLongestLaunchName || !is_dns_label(name)) {
    value.fail(
        text::quote(name) + " is not a valid name",
        fmt::format("use up to {} lower-case letters and digits, with - between them", kLongestLaunchName));
  }
  return host_label(name);
}

std::size_t read_millicores(const text::Value& value) {
  const std::string_view given = value.string();
  if (given.ends_with('m')) return part_of(value, given.substr(0, given.size() - 1)).integer(1, 1'000'000);
  return value.count(text::Dimension::number, -3, {"0.001", "1000"});
}

std::size_t read_mebibytes(const text::Value& value) {
  const std::string_view given = value.string();
  if (!given.ends_with("Mi") && !given.ends_with("Gi"))
    value.fail(text::quote(given) + " is not an amount of memory", "write, for example, 512Mi or 2Gi");
  return part_of(value, given.substr(0, given.size() - 2)).integer(1, 1'000'000) *
         (given.ends_with("Gi") ? 1024 : 1);
}

std::optional<PodUser> read_pod_user(const text::Value& value) {
  if (value.is("assigned")) return {};
  const std::vector<std::string_view> ids = text::split(value.string(), ':');
  if (ids.empty() || ids.size() > 2 || value.scalar.find_first_not_of("0123456789:") != std::string::npos)
    value.fail(text::quote(value.scalar) + " is not a user's number", "write UID, UID:GID or assigned");
  return PodUser{static_cast<std::uint32_t>(part_of(value, ids.front()).integer(1, INT32_MAX)),
                 static_cast<std::uint32_t>(part_of(value, ids.back()).integer(0, INT32_MAX))};
}

}  // namespace magpie::deploy
