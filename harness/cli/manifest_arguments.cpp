#include "cli/manifest_arguments.h"

#include "campaign/expectations.h"
#include "cli/restart.h"
#include "protocols/registry.h"
#include "text/input_files.h"
#include "text/line_reader.h"
#include "text/yaml.h"

namespace magpie::cli {
namespace {

/// Whether a run wrote it, and nobody has added a comment since. Written again, it loses nothing.
bool is_earlier_result(const std::filesystem::path& file) {
  if (file.filename() != "manifest.yaml" || !std::filesystem::is_regular_file(file)) return false;
  const std::string contents = text::read_text(file, text::kMaxYamlBytes);
  const std::size_t comment = contents.find('#');
  return comment != std::string::npos && contents.substr(comment).starts_with("# Written by magpie ") &&
         contents.find('\n', comment) + 1 == contents.size();
}

}  // namespace

void ManifestArguments::declare(Command& command) {
  command.option("MANIFEST", file, "The emulation, in YAML; - reads it from standard input");
  command.option("--set", options.overrides, "Override a key of the manifest; may be repeated")
      .shown_as("KEY.PATH=VALUE");
}

manifest::Manifest ManifestArguments::load() const {
  manifest::LoadOptions checked = options;
  checked.protocols = protocols::names();
  manifest::Manifest loaded = manifest::load_file(file, checked);
  if (options.overrides.empty() && is_earlier_result(file)) text::release_input(file);
  restart_for_sanitizer(loaded.libraries);
  const campaign::Expectations expected = campaign::read_goal(loaded.expect).expected;
  campaign::require_measurable(expected, loaded, loaded.expect);
  for (std::string& warning : campaign::expectation_warnings(expected, loaded, loaded.expect))
    loaded.warnings.push_back(std::move(warning));
  warn(loaded.warnings);
  return loaded;
}

}  // namespace magpie::cli
