// The manual page, written from the same declarations as --help.
#include <fmt/format.h>

#include "cli/command.h"
#include "text/version.h"

namespace magpie::cli {
namespace {

constexpr std::string_view kManualPage = R"(.TH MAGPIE 1 "" "magpie {version}" "User Commands"
.nh
.ad l
.SH NAME
magpie \- emulator for networks of battery-free devices
.SH SYNOPSIS
.B magpie
.I COMMAND
.RI [ ARGUMENT ...]
.SH DESCRIPTION
{about}
.PP
Every command takes
.BR \-\-help ,
and
.B magpie \-\-version
prints the version.
.SH COMMANDS
{commands}.SH EXIT STATUS
.TP
.B 0
Done.
.TP
.B 1
An invariant or a stated expectation failed.
.TP
.B 2
Bad input.
.TP
.B 3
The run broke, or a library\(aqs firmware failed.
.TP
.B 130
Interrupted.
.SH ENVIRONMENT
.TP
.B MAGPIE_TOKEN
The token by which workers and
.B magpie ctl
join a medium.
.SH EXAMPLES
.nf
magpie run /usr/share/magpie/examples/demo.yaml \-\-out demo
magpie new mine && make \-C mine && magpie run mine/network.yaml \-\-out results
.fi
.SH FILES
.TP
.I /usr/share/doc/magpie
The manual: start with README.md.
.TP
.I /usr/share/magpie
Examples, campaigns, dashboards and the board port.
.TP
.I /usr/include/magpie.h
The interface for firmware in C.
)";

std::string roff(std::string_view plain) {
  std::string escaped(plain);
  for (const auto& [from, to] :
       {std::pair{"\\", "\\e"}, {"-", "\\-"}, {"'", "\\(aq"}, {"\"", "\\(dq"}, {"\n", " "}})
    escaped = text::replace_all(escaped, from, to);
  // A dot would begin a request.
  return escaped.starts_with('.') ? "\\&" + escaped : escaped;
}

std::string option_usage(const Option& option) {
  if (option.is_positional())
    return fmt::format("\\fI{}\\fR{}", roff(option.name), option.is_repeatable ? "..." : "");
  return fmt::format("\\fB{}\\fR", roff(text::split(option.name, ',')[0])) +
         (option.value_name.empty() ? "" : fmt::format(" \\fI{}\\fR", roff(option.value_name)));
}

std::string manual_section(const Command& command, const std::string& path) {
  std::string usage = fmt::format("\\fB{}\\fR", roff(path));
  std::string options;
  bool has_more = false;
  for (const Option& option : command.options) {
    if (option.is_required || option.is_positional())
      usage += option.is_required ? " " + option_usage(option) : " [" + option_usage(option) + "]";
    has_more = has_more || !(option.is_required || option.is_positional());
    options += fmt::format(".TP\n{}\n{}\n", option_usage(option), roff(option.help));
  }
  if (has_more) usage += " [\\fIOPTION\\fR...]";
  if (!command.subcommands.empty()) usage += " \\fICOMMAND\\fR";
  std::string section =
      fmt::format(".SS {}\n{}\n.PP\n{}\n{}", roff(path), usage, roff(command.help), options);
  for (const Command& subcommand : command.subcommands)
    section += manual_section(subcommand, path + " " + subcommand.name);
  return section;
}

void define_manual(Command& command) {
  command.action = [] {
    std::string commands;
    for (const Command& each : program().subcommands) commands += manual_section(each, "magpie " + each.name);
    fmt::print(kManualPage, fmt::arg("version", text::program_version()),
               fmt::arg("about", roff(program().help)), fmt::arg("commands", commands));
    return Exit::done;
  };
}

const Registration kManual{"manual", "Print the manual page; read it with: magpie manual | man -l -",
                           define_manual};

}  // namespace
}  // namespace magpie::cli
