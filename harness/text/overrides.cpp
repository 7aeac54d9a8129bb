#include <fmt/core.h>

#include <algorithm>

#include "text/yaml.h"

namespace magpie::text {
namespace {

int latest_revision(const Value& value) {
  int latest = value.revision;
  for (const Value& child : value.children) latest = std::max(latest, latest_revision(child));
  return latest;
}

template <typename Change>
void for_whole_tree(Value& value, const Change& change) {
  change(value);
  for (Value& child : value.children) for_whole_tree(child, change);
}

/// The child of `parent` that `step` names, made empty if it is not there yet.
Value& descend(Value& parent, std::string_view step, const Location& where) {
  const bool is_index = std::all_of(step.begin(), step.end(), is_digit);
  if (parent.kind == Value::Kind::null) parent.kind = is_index ? Value::Kind::list : Value::Kind::map;
  if (parent.kind == Value::Kind::scalar) {
    throw InputError(where, fmt::format("{} is a single value, and has no {}", parent.path, quote(step)),
                     "set it as a whole");
  }
  if (parent.kind == Value::Kind::map) {
    for (Value& entry : parent.children) {
      if (entry.key == step) return entry;
    }
    return parent.children.emplace_back(Value{.key = std::string(step), .where = where});
  }
  const std::size_t size = parent.children.size();
  const std::size_t index = is_index && step.size() < 10 ? std::stoul(std::string(step)) : SIZE_MAX;
  if (index > size) {
    throw InputError(where, fmt::format("the list {} has no item {}", parent.path, quote(step)),
                     fmt::format("items count from 0, and {} adds one", size));
  }
  return index < size ? parent.children[index] : parent.children.emplace_back(Value{.where = where});
}

}  // namespace

void set_path(Value& root, std::string_view path, Value value) {
  const int revision = latest_revision(root) + 1;
  const std::string dotted = replace_all(replace_all(std::string(trim(path)), "[", "."), "]", "");
  const std::vector<std::string_view> steps = split(dotted, '.');
  if (steps.size() > kMaxYamlDepth || std::find(steps.begin(), steps.end(), "") != steps.end()) {
    throw InputError(value.where, quote(path) + " is not a key path", "write one like hardware.capacitance");
  }
  Value* target = &root;
  for (const std::string_view step : steps) {
    target = &descend(*target, step, value.where);
    target->revision = revision;
  }
  value.key = target->key;
  for_whole_tree(value, [&](Value& part) { part.revision = revision; });
  *target = std::move(value);
  root.label(root.path);
}

void apply_override(Value& root, std::string_view assignment) {
  const Location where{"--set " + quote(assignment)};
  const std::size_t equals = assignment.find('=');
  if (equals == std::string_view::npos)
    throw InputError(where, "there is no '='", "write --set key.path=value");
  Value value = parse_yaml(assignment.substr(equals + 1), where.file);
  for_whole_tree(value, [&](Value& part) { part.where = where; });
  set_path(root, assignment.substr(0, equals), std::move(value));
}

}  // namespace magpie::text
