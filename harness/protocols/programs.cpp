#include "protocols/programs.h"

#include <cstdlib>

#include "manifest/library_settings.h"
#include "text/value.h"

namespace magpie::protocols {
namespace {

/// It is no key of the manifest, as it is about this computer and changes no result.
Nanos event_timeout() {
  constexpr const char* kVariable = "MAGPIE_EVENT_TIMEOUT";
  const char* given = std::getenv(kVariable);  // NOLINT(concurrency-mt-unsafe): nothing sets it.
  text::Value value = text::Value::of(given != nullptr ? given : "10s");
  value.label(kVariable);
  return value.time({"100ms", "30d"});
}

std::vector<std::int64_t> read_settings(const std::vector<library::Setting>& declared,
                                        const text::Value& written) {
  std::vector<std::int64_t> values;
  text::Names names;
  for (const library::Setting& setting : declared) {
    manifest::check_declaration(setting);
    const text::Value* given = written.find(setting.name);
    values.push_back(given != nullptr ? manifest::read_setting(setting, *given) : setting.initial);
    names.push_back(setting.name);
  }
  if (names.empty() && !written.children.empty())
    written.children.front().fail("the program declares no settings");
  written.allow_keys(names);
  return values;
}

}  // namespace

void Programs::install(const manifest::Program& program, node::DeviceSpec& device) {
  const remote::Installer& installer =
      started_.try_emplace(program.path, program, event_timeout()).first->second;
  installer.install(read_settings(installer.settings(), program.written_settings), device);
}

}  // namespace magpie::protocols
