#include "board/provision.h"

#include <fmt/core.h>

#include "cli/manifest_arguments.h"
#include "manifest/sections.h"
#include "results/output.h"
#include "text/input_files.h"

namespace magpie::cli {
namespace {

struct ProvisionArguments {
  std::filesystem::path image, out;
  board::ProvisionRequest request;
  ManifestArguments manifest;
  bool force = false;
};

void check_provision_output(const ProvisionArguments& arguments) {
  const text::Location where{arguments.out.string()};
  std::error_code ignored;
  if (std::filesystem::is_directory(arguments.out, ignored))
    throw text::InputError(where, "this is a folder");
  text::refuse_if_input(arguments.out, "choose another --out");
  if (!arguments.force && std::filesystem::exists(arguments.out, ignored)) {
    throw text::InputError(where, "this file exists", "choose another name, or add --force");
  }
  if (!std::filesystem::is_directory(std::filesystem::absolute(arguments.out).parent_path(), ignored)) {
    throw text::InputError(where, "its folder does not exist");
  }
}

Exit provision_image(const ProvisionArguments& arguments) {
  board::Image image(arguments.image);
  board::ProvisionRequest request = arguments.request;
  const bool has_manifest = !arguments.manifest.file.empty();
  ManifestArguments settings = arguments.manifest;
  std::vector<std::string>& overrides = settings.options.overrides;
  if (arguments.out.empty()) {
    if (request.id || request.reporters || request.carrier_hz || request.report_every ||
        request.region != nullptr || has_manifest || !overrides.empty()) {
      throw text::InputError({"--out"}, "the new image needs a name", "add --out FILE.hex");
    }
    fmt::print("{}\n", board::describe(image.provisioning()));
    return Exit::done;
  }
  // Through the manifest if there is one, since other settings may follow from the period.
  if (request.report_every && (has_manifest || !overrides.empty()))
    overrides.push_back(fmt::format("reporting.every={}us", request.report_every->us));
  if (request.region != nullptr && (has_manifest || !overrides.empty()))
    overrides.push_back(fmt::format("region={}", request.region->name));
  manifest::Manifest loaded;
  if (has_manifest) {
    loaded = settings.load();
    request.manifest = &loaded;
  } else if (!overrides.empty()) {
    loaded = board::silicon_manifest(request.reporters.value_or(image.provisioning().reporters), overrides);
    request.manifest = &loaded;
  }
  check_provision_output(arguments);
  board::provision(image, request);
  run::replace_file(arguments.out, image.contents_for(arguments.out));
  for (const std::string& warning : board::radio_warnings(image.provisioning(), request))
    fmt::print(stderr, "warning: {}\n", warning);
  fmt::print("{}: {}\n", arguments.out.string(), board::describe(image.provisioning()));
  return Exit::done;
}

void define_provision(Command& command) {
  auto& arguments = command.state<ProvisionArguments>();
  const auto count_into = [](std::optional<std::uint16_t>& target, std::int64_t least) {
    return [&target, least](const text::Value& value) {
      target = static_cast<std::uint16_t>(value.integer(least, core::kMaxReporters));
    };
  };
  const auto read_carrier = [&arguments](const text::Value& value) {
    arguments.request.carrier_hz =
        static_cast<std::uint32_t>(value.count(text::Dimension::frequency, 0, {"826MHz", "958MHz"}));
  };
  const auto read_period = [&arguments](const text::Value& value) {
    arguments.request.report_every =
        core::microseconds(value.time({"1s", "7d"}) / std::chrono::microseconds{1});
  };
  command.option("IMAGE", arguments.image,
                 "A .elf, .hex or .bin from ./dev firmware. Alone, prints what it holds");
  command
      .option("--id", count_into(arguments.request.id, 0),
              "A reporter's ID, from 1 to N; a sink's, 0 or above N")
      .shown_as("ID");
  command.option("--reporters", count_into(arguments.request.reporters, 1), "N, the same on every device")
      .shown_as("N");
  command
      .option(
          "--region",
          [&arguments](const text::Value& value) {
            arguments.request.region = &manifest::read_region(value);
          },
          "eu868 or us915: sets the carrier and the power")
      .shown_as("NAME");
  command.option("--carrier", read_carrier, "From 826MHz to 958MHz, the same on every device")
      .shown_as("FREQUENCY");
  command.option("--every", read_period, "The period in which a reporter owes one reading").shown_as("TIME");
  command.option("--manifest", arguments.manifest.file,
                 "Take N and this device's settings from an emulation");
  command
      .option("--set", arguments.manifest.options.overrides,
              "Override a key of that manifest, or else of the silicon profile")
      .shown_as("KEY.PATH=VALUE");
  command.option("--out", arguments.out, "The image to write; its extension chooses the form")
      .shown_as("FILE");
  command.flag("--force", arguments.force, "Replace that file if it exists");
  command.action = [&] { return provision_image(arguments); };
}

const Registration kProvision{"provision", "Give a firmware image its ID, N and settings", define_provision};

}  // namespace
}  // namespace magpie::cli
