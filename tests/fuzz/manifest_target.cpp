#include <optional>
#include <stdexcept>

#include "fuzz/targets.h"
#include "manifest/load.h"
#include "text/yaml.h"

namespace magpie::fuzz {
namespace {

/// A fuzzer has no business opening whatever path it has made up.
void hide_files(text::Value& value) {
  if (value.key == "file") value.scalar = "no-such-trace";
  for (text::Value& child : value.children) hide_files(child);
}

std::optional<manifest::Manifest> accepted(Bytes input) {
  try {
    text::Value root = text::parse_yaml(std::string(input.begin(), input.end()), "input");
    hide_files(root);
    return manifest::load_value(std::move(root), ".");
  } catch (const text::InputError&) {
    return {};
  }
}

}  // namespace

void manifest_text(Bytes input) {
  const std::optional<manifest::Manifest> first = accepted(input);
  if (!first) return;
  const std::string resolved = manifest::to_yaml(*first);
  const manifest::Manifest second = manifest::load_text(resolved);
  if (manifest::to_yaml(second) != resolved || second.faults != first->faults) {
    throw std::logic_error("the resolved manifest reads back as another");
  }
}

}  // namespace magpie::fuzz
