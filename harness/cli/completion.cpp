#include <fmt/format.h>

#include "cli/command.h"

namespace magpie::cli {
namespace {

constexpr std::string_view kCompletionScript =
    R"(# Completion of magpie for bash, written by 'magpie completion'.
_magpie() {{
  local word=${{COMP_WORDS[COMP_CWORD]}} previous=${{COMP_WORDS[COMP_CWORD - 1]}}
  local command=magpie commands flags options i
  _magpie_words
  for ((i = 1; i < COMP_CWORD; i++)); do
    [[ -n ${{COMP_WORDS[i]}} && " $commands " == *" ${{COMP_WORDS[i]}} "* ]] || continue
    command+=" ${{COMP_WORDS[i]}}"
    _magpie_words
  done
  # An empty reply falls back to file names.
  COMPREPLY=()
  if [[ " $options " == *" $previous "* ]]; then
    return
  elif [[ $word == -* ]]; then
    mapfile -t COMPREPLY < <(compgen -W "$flags $options" -- "$word")
  else
    mapfile -t COMPREPLY < <(compgen -W "$commands" -- "$word")
  fi
}}

_magpie_words() {{
  case $command in
{}  esac
}}

complete -o default -F _magpie magpie
)";

std::string completion_cases(const Command& command, const std::string& path, text::Names flags,
                             text::Names options) {
  for (const Option& option : command.options) {
    if (option.is_positional()) continue;
    (option.value_name.empty() ? flags : options).push_back(text::split(option.name, ',')[0]);
  }
  text::Names names;
  std::string nested;
  for (const Command& subcommand : command.subcommands) {
    names.push_back(subcommand.name);
    nested += completion_cases(subcommand, path + " " + subcommand.name, flags, options);
  }
  if (&command == &program()) flags.emplace_back("--version");
  return fmt::format("    '{}') commands='{}' flags='{}' options='{}' ;;\n{}", path, fmt::join(names, " "),
                     fmt::join(flags, " "), fmt::join(options, " "), nested);
}

void define_completion(Command& command) {
  command.action = [] {
    fmt::print(kCompletionScript, completion_cases(program(), "magpie", {"--help"}, {}));
    return Exit::done;
  };
}

const Registration kCompletion{"completion", "Print the completion script for bash", define_completion};

}  // namespace
}  // namespace magpie::cli
