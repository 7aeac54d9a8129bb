#include "cli/manifest_arguments.h"

#include "campaign/expectations.h"
#include "cli/restart.h"
#include "protocols/registry.h"

namespace magpie::cli {

void ManifestArguments::declare(Command& command) {
  command.option("MANIFEST", file, "The emulation, in YAML");
  command.option("--set", options.overrides, "Override a key of the manifest; may be repeated")
      .shown_as("KEY.PATH=VALUE");
}

manifest::Manifest ManifestArguments::load() const {
  manifest::LoadOptions checked = options;
  checked.protocols = protocols::names();
  manifest::Manifest loaded = manifest::load_file(file, checked);
  restart_for_sanitizer(loaded.libraries);
  campaign::require_measurable(campaign::read_goal(loaded.expect).expected, loaded, loaded.expect);
  warn(loaded.warnings);
  return loaded;
}

}  // namespace magpie::cli
