#include <fmt/core.h>

#include "campaign/expectations.h"
#include "cli/manifest_arguments.h"
#include "manifest/sizing_report.h"
#include "run/forewarnings.h"

namespace magpie::cli {
namespace {

void define_check(Command& command) {
  auto& arguments = command.state<ManifestArguments>();
  auto& resolved = command.state<bool>();
  arguments.declare(command);
  command.flag("--resolved", resolved,
               "Print the manifest with every default filled in, instead of the sizing");
  command.action = [&] {
    const manifest::Manifest loaded = arguments.load();
    campaign::require_measurable(campaign::read_goal(loaded.expect).expected, loaded, loaded.expect);
    warn(run::forewarnings(loaded));
    fmt::print("{}", resolved ? manifest::to_yaml(loaded) : manifest::sizing_report(loaded));
    return Exit::done;
  };
}

const Registration kCheck{"check", "Validate a manifest, and print its sizing and its libraries' settings",
                          define_check};

}  // namespace
}  // namespace magpie::cli
