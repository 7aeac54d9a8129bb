#include <fmt/core.h>

#include <array>

#include "cli/command.h"
#include "results/output.h"
#include "text/line_reader.h"

namespace magpie::cli {
namespace {

namespace fs = std::filesystem;

struct NewArguments {
  fs::path folder;
  std::string example = "starter";
};

/// A build tree is laid out as the package is, so either may be anywhere.
fs::path installation_prefix() { return fs::canonical("/proc/self/exe").parent_path().parent_path(); }

std::string as_make_value(const std::string& words) {
  return text::replace_all(text::replace_all(words, "$", "$$"), "#", "\\#");
}

Exit write_protocol(const NewArguments& arguments) {
  constexpr std::size_t kMostBytes = 1U << 20U;
  const fs::path prefix = installation_prefix();
  const fs::path examples = prefix / "share/magpie/protocols";
  if (!fs::exists(examples) || !fs::exists(prefix / "include/magpie.h")) {
    throw text::InputError({prefix},
                           "this copy of the program has no include/magpie.h and share/magpie beside it",
                           "use the one in the package, or in its build tree");
  }
  const fs::path example = examples / arguments.example;
  const std::array sources{example / "protocol.c", examples / "Makefile", example / "network.yaml",
                           example / "campaign.yaml"};
  const run::OutputDirectory held(arguments.folder, {}, false);
  for (const fs::path& source : sources) {
    if (!fs::exists(fs::symlink_status(arguments.folder / source.filename()))) continue;
    throw text::InputError({arguments.folder}, "it already holds " + source.filename().string(),
                           "choose another folder");
  }
  for (const fs::path& source : sources) {
    run::replace_file(
        arguments.folder / source.filename(),
        text::replace_all(text::read_text(source, kMostBytes), "@prefix@", as_make_value(prefix)));
  }
  fmt::print(
      "Wrote protocol.c, Makefile, network.yaml and campaign.yaml in {}. There:\n\n"
      "  make && magpie run network.yaml --out results --force\n"
      "  magpie campaign campaign.yaml --out faults --force\n\n"
      "The interface is {}.\n",
      arguments.folder.string(), (prefix / "include/magpie.h").string());
  return Exit::done;
}

void define_new(Command& command) {
  auto& arguments = command.state<NewArguments>();
  const auto read_example = [&](const text::Value& value) {
    const text::Names names{"starter", "polling", "hopping"};
    arguments.example = names[value.choice(names)];
  };
  command.option("DIR", arguments.folder, "Made if need be; no file in it is replaced");
  command
      .option(
          "--example", read_example,
          "starter (the default), polling with a relay hop, or hopping with carrier sense and power control")
      .shown_as("NAME");
  command.action = [&] { return write_protocol(arguments); };
}

const Registration kNew{"new", "Start a protocol of your own, in C", define_new};

}  // namespace
}  // namespace magpie::cli
