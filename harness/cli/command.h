// How a subcommand declares itself. Each has a file of its own; see check.cpp for a short one.
#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <list>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "text/value.h"

namespace magpie::cli {

enum class Exit : std::uint8_t {
  done = 0,
  failed = 1,     ///< An invariant or a stated expectation.
  bad_input = 2,  ///< Also the result of throwing text::InputError.
  broke = 3,      ///< Also the result of throwing anything else.
  interrupted = 130,
};

/// A named option ("--out") or a positional argument ("MANIFEST").
struct Option {
  std::string name;
  std::string help;
  std::string value_name;  ///< Empty for a flag.
  std::function<void(const text::Value&)> read;
  bool is_required = false;
  bool is_repeatable = false;

  [[nodiscard]] bool is_positional() const { return !name.starts_with('-'); }
  Option& required(bool yes = true) {
    is_required = yes;
    return *this;
  }
  Option& shown_as(std::string placeholder) {
    value_name = std::move(placeholder);
    return *this;
  }
};

struct Command {
  std::string name;
  std::string help;
  /// Runs once the options are read. A command with subcommands needs none.
  std::function<Exit()> action;
  std::list<Option> options;
  std::list<Command> subcommands;  ///< Their parent's options may also follow them.
  std::vector<std::shared_ptr<void>> states;

  /// Somewhere for option values to live until the action has run.
  template <typename State>
  State& state() {
    return *std::static_pointer_cast<State>(states.emplace_back(std::make_shared<State>()));
  }

  Command& subcommand(std::string sub_name, std::string sub_help);

  // Positional arguments are required unless told otherwise; named options are not.
  /// `read` gets the text as a Value, which parses quantities and choices and reports what is wrong.
  Option& option(std::string option_name, std::function<void(const text::Value&)> read, std::string about);
  Option& option(std::string option_name, std::string& target, std::string about);
  Option& option(std::string option_name, std::filesystem::path& target, std::string about);
  Option& option(std::string option_name, std::vector<std::string>& target, std::string about);
  Option& option(std::string option_name, double& target, text::Range range, std::string about);
  template <std::integral Integer>
  Option& option(std::string option_name, Integer& target, std::int64_t low, std::int64_t high,
                 std::string about) {
    const auto read = [&target, low, high](const text::Value& value) {
      target = static_cast<Integer>(value.integer(low, high));
    };
    return option(std::move(option_name), read, std::move(about)).shown_as("N");
  }
  Option& flag(std::string option_name, bool& target, std::string about);
};

/// A constant of this type, at namespace scope, adds a subcommand to the program.
struct Registration {
  Registration(const char* name, const char* help, void (*define)(Command&));
};

/// The program itself, with every registered subcommand in alphabetical order.
Command& program();

/// Prints each on standard error.
void warn(const std::vector<std::string>& warnings);

}  // namespace magpie::cli
