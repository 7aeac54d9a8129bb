#include "cli/parser.h"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

namespace magpie::cli {
namespace {

void declare(const Command& command, CLI::App& app) {
  for (const Option& option : command.options) {
    CLI::Option* declared = nullptr;
    if (option.value_name.empty()) {
      declared = app.add_flag(option.name)->description(option.help);
    } else {
      declared = app.add_option(option.name)->description(option.help);
      declared->type_name(option.is_positional() ? "" : option.value_name);
    }
    declared->required(option.is_required);
    if (option.is_repeatable) declared->take_all();
    if (option.is_repeatable && option.is_positional()) declared->expected(1, -1)->allow_extra_args();
  }
  for (const Command& subcommand : command.subcommands) {
    CLI::App& nested = *app.add_subcommand(subcommand.name, subcommand.help);
    nested.fallthrough(app.get_parent() != nullptr);
    declare(subcommand, nested);
  }
  app.require_subcommand(0, 1);
  // What is left over gets a suggestion from refuse_leftovers.
  app.allow_extras();
}

struct Level {
  const Command* command;
  const CLI::App* app;
};

/// From the program down to the subcommand that was chosen.
std::vector<Level> chosen_levels(const Command& root, const CLI::App& app) {
  std::vector<Level> levels = {{&root, &app}};
  while (!levels.back().app->get_subcommands().empty()) {
    const CLI::App* nested = levels.back().app->get_subcommands().front();
    const std::list<Command>& candidates = levels.back().command->subcommands;
    const auto is_chosen = [&](const Command& command) { return command.name == nested->get_name(); };
    levels.push_back({&*std::find_if(candidates.begin(), candidates.end(), is_chosen), nested});
  }
  return levels;
}

std::string help_advice(const std::vector<Level>& levels) {
  std::string words;
  for (const Level& level : levels) words += level.command->name + " ";
  return "see '" + words + "--help'";
}

text::Names subcommand_names(const Command& command) {
  text::Names names;
  for (const Command& subcommand : command.subcommands) names.push_back(subcommand.name);
  return names;
}

void refuse_leftovers(const std::vector<Level>& levels) {
  std::vector<std::string> leftovers = levels.front().app->remaining(true);
  std::erase(leftovers, "--");
  if (leftovers.empty()) return;
  const std::string& word = leftovers.front();
  const bool is_option = word.starts_with('-');
  text::Names names = subcommand_names(*levels.back().command);
  if (!is_option && !names.empty()) {
    throw text::InputError({}, "unknown command " + text::quote(word), text::suggest(word, names));
  }
  names.clear();
  for (const Level& level : levels) {
    for (const Option& option : level.command->options) names.push_back(option.name);
  }
  const std::string typed = word.substr(0, word.find('='));
  const bool is_close = is_option && !text::closest(typed, names).empty();
  throw text::InputError({}, (is_option ? "unknown option " : "unexpected argument ") + text::quote(word),
                         is_close ? text::suggest(typed, names) : help_advice(levels));
}

void read_options(const Level& level) {
  for (const Option& option : level.command->options) {
    const std::string first_name = option.name.substr(0, option.name.find(','));
    for (const std::string& given : level.app->get_option(first_name)->results()) {
      text::Value value = text::Value::of(given);
      value.path = first_name;
      option.read(value);
    }
  }
}

}  // namespace

Exit parse_and_run(const Command& root, int argc, const char* const* argv) {
  CLI::App app(root.help, root.name);
  app.set_version_flag("--version", "magpie " MAGPIE_VERSION);
  declare(root, app);
  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& request) {
    app.exit(request);
    return Exit::done;
  } catch (const CLI::ParseError& error) {
    const std::vector<Level> levels = chosen_levels(root, app);
    refuse_leftovers(levels);
    throw text::InputError({}, error.what(), help_advice(levels));
  }

  const std::vector<Level> levels = chosen_levels(root, app);
  refuse_leftovers(levels);
  const Command& command = *levels.back().command;
  if (!command.action) {
    throw text::InputError({}, "a command is needed: " + text::either(subcommand_names(command)),
                           help_advice(levels));
  }
  for (const Level& level : levels) read_options(level);
  return command.action();
}

}  // namespace magpie::cli
