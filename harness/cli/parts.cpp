#include <fmt/core.h>

#include "catalogue/catalogue.h"
#include "cli/command.h"
#include "manifest/part_keys.h"
#include "text/yaml.h"

namespace magpie::cli {
namespace {

struct PartsArguments {
  std::string name;
  std::vector<std::string> own;
  bool as_yaml = false;
};

void print_part(const std::string& name, const catalogue::Part& part) {
  constexpr std::size_t kLongestValue = 160;
  fmt::print("  {:<16}{}\n", name, part.about);
  for (const catalogue::Part::Figures& figures : part.figures) {
    std::string values;
    for (const text::Value& figure : figures.values.entries()) {
      const std::string value = text::to_flow_yaml(figure);
      values +=
          fmt::format("{}{} {}", values.empty() ? "" : ", ", figure.key,
                      value.size() <= kLongestValue ? value : fmt::format("({})", figure.children.size()));
    }
    fmt::print("    {:<14}{}\n{:<18}({})\n", catalogue::name(figures.mark), values, "", figures.source);
  }
}

Exit list_parts(const PartsArguments& arguments) {
  catalogue::Parts parts = catalogue::installed_parts();
  for (const std::string& path : arguments.own) catalogue::add_parts(text::Value::of(path), "", parts);
  text::Names names{catalogue::kKindNames.begin(), catalogue::kKindNames.end()};
  std::vector<std::string> warnings;
  for (auto& [key, part] : parts) {
    manifest::read_files_of(part, warnings);
    manifest::check_part(key, part);
    names.emplace_back(key.second);
  }
  warn(warnings);
  if (const std::string wanted = text::lower(arguments.name); !wanted.empty()) {
    const std::string suggestion = text::suggest(wanted, names);
    std::erase_if(parts, [&](const auto& entry) {
      const std::string kind(catalogue::name(entry.first.first));
      return entry.first.second != wanted && kind != wanted && kind + "s" != wanted;
    });
    if (parts.empty())
      throw text::InputError({}, "the catalogue has nothing called " + text::quote(arguments.name),
                             suggestion);
  }
  if (arguments.as_yaml) {
    fmt::print("{}", text::to_yaml(catalogue::write_parts(parts)));
    return Exit::done;
  }
  std::optional<catalogue::Kind> heading;
  for (const auto& [key, part] : parts) {
    if (heading != key.first) fmt::print("{}{}s\n", heading ? "\n" : "", catalogue::name(key.first));
    heading = key.first;
    print_part(key.second, part);
  }
  return Exit::done;
}

void define_parts(Command& command) {
  auto& arguments = command.state<PartsArguments>();
  command.option("NAME", arguments.name, "One part, or one kind: cell, charger, store, building or wall")
      .required(false);
  command.option("--with", arguments.own, "Add a file or folder of your own parts; may be repeated")
      .shown_as("PATH");
  command.flag("--yaml", arguments.as_yaml, "Print them as a catalogue file, to begin one of your own");
  command.action = [&] { return list_parts(arguments); };
}

const Registration kParts{"parts", "List the catalogue of cells, chargers, stores, buildings and walls",
                          define_parts};

}  // namespace
}  // namespace magpie::cli
