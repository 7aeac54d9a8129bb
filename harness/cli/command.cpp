#include "cli/command.h"

#include <fmt/core.h>

namespace magpie::cli {

Command& Command::subcommand(std::string sub_name, std::string sub_help) {
  return subcommands.emplace_back(Command{std::move(sub_name), std::move(sub_help)});
}

Option& Command::option(std::string option_name, std::function<void(const text::Value&)> read,
                        std::string about) {
  Option& added =
      options.emplace_back(Option{std::move(option_name), std::move(about), "TEXT", std::move(read)});
  return added.required(added.is_positional());
}

Option& Command::option(std::string option_name, std::string& target, std::string about) {
  const auto read = [&target](const text::Value& value) { target = value.scalar; };
  return option(std::move(option_name), read, std::move(about));
}

Option& Command::option(std::string option_name, std::filesystem::path& target, std::string about) {
  const auto read = [&target](const text::Value& value) {
    if (value.scalar.empty()) value.fail("the path is empty");
    target = value.scalar;
  };
  return option(std::move(option_name), read, std::move(about)).shown_as("PATH");
}

Option& Command::option(std::string option_name, std::vector<std::string>& target, std::string about) {
  const auto read = [&target](const text::Value& value) { target.push_back(value.scalar); };
  Option& added = option(std::move(option_name), read, std::move(about));
  added.is_repeatable = true;
  return added;
}

Option& Command::option(std::string option_name, double& target, text::Range range, std::string about) {
  const auto read = [&target, range](const text::Value& value) {
    target = value.quantity(text::Dimension::number, range);
  };
  return option(std::move(option_name), read, std::move(about)).shown_as("X");
}

Option& Command::flag(std::string option_name, bool& target, std::string about) {
  const auto read = [&target](const text::Value& value) { target = value.boolean(); };
  return option(std::move(option_name), read, std::move(about)).shown_as("");
}

Registration::Registration(const char* name, const char* help, void (*define)(Command&)) {
  define(program().subcommand(name, help));
  program().subcommands.sort([](const Command& a, const Command& b) { return a.name < b.name; });
}

Command& program() {
  static Command root{"magpie", "Emulates networks of battery-free devices that run the MagPie firmware."};
  return root;
}

void warn(const std::vector<std::string>& warnings) {
  for (const std::string& warning : warnings) fmt::print(stderr, "warning: {}\n", warning);
}

}  // namespace magpie::cli
