#include <optional>

#include "fuzz/memory_file.h"
#include "manifest/load.h"

namespace magpie::fuzz {
namespace {

/// Each of `sections` calls the file FILE.
void load_with_file(Bytes input, std::initializer_list<const char*> sections) {
  const std::string file = file_in_memory(input);
  for (const char* section : sections) {
    std::optional<manifest::Manifest> loaded;
    try {
      // The override lets a file have more devices than the manifest.
      loaded = manifest::load_text("duration: 1h\n" + text::replace_all(section, "FILE", file), ".",
                                   {{"reporters=2"}});
    } catch (const text::InputError&) {
      continue;
    }
    const std::string resolved = manifest::to_yaml(*loaded);
    if (manifest::to_yaml(manifest::load_text(resolved)) != resolved)
      throw std::logic_error("the resolved manifest reads back as another");
  }
}

}  // namespace

void positions_file(Bytes input) {
  load_with_file(
      input, {"medium: {positions: {file: FILE, unit: m}}", "nodes: [{ids: all, waypoints: {file: FILE}}]"});
}

void link_file(Bytes input) {
  load_with_file(input, {"medium: {links: {file: FILE, channel: 11}}",
                         "medium: {link_loss: {file: FILE, both_ways: true}}",
                         "medium: {links: {file: FILE, sink: gate}}"});
}

}  // namespace magpie::fuzz
