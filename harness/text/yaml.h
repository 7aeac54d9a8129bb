// Strict YAML: one document, no repeated keys, and bounded in size however aliases multiply it. The only tag
// is
// !!binary, for a path that is not UTF-8.
#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>

#include "text/value.h"

namespace magpie::text {

inline constexpr std::size_t kMaxYamlBytes = std::size_t{8} << 20U;
/// With aliases expanded.
inline constexpr std::size_t kMaxYamlValues = 500'000;
inline constexpr std::size_t kMaxYamlDepth = 32;

Value read_yaml(const std::filesystem::path& file);
/// `name` is what messages call the text.
Value parse_yaml(std::string_view bytes, const std::string& name);
std::string to_yaml(const Value& root);
/// On one line.
std::string to_flow_yaml(const Value& value);

/// Puts `value` at a path such as "faults.0.at" or "faults[0].at", adding the maps on the way.
/// The index just past a list's end appends.
void set_path(Value& root, std::string_view path, Value value);
/// Applies "key.path=value" as --set does. The value is YAML.
void apply_override(Value& root, std::string_view assignment);

}  // namespace magpie::text
