#include <fmt/core.h>

#include <fstream>

#include "cli/command.h"
#include "manifest/sizing.h"
#include "text/input_files.h"
#include "trace/display.h"

namespace magpie::cli {
namespace {

struct TraceArguments {
  text::Value keys;
  bool draw = false;
  std::filesystem::path plot;
};

void write_plot(const trace::Recording& recording, const std::filesystem::path& file) {
  if (text::lower(file.extension().string()) != ".svg")
    throw text::InputError({"--plot"}, "the picture is SVG, so its name must end in .svg");
  text::refuse_if_input(file, "choose another name for --plot");
  std::ofstream stream(file);
  if (!(stream << trace::draw_as_svg(recording)).flush())
    throw text::InputError({"--plot"}, "cannot write " + file.string(),
                           "check that its folder exists and has room");
}

Exit print_trace_info(const TraceArguments& arguments) {
  const trace::Recording recording = trace::read_recording(
      trace::read_source(arguments.keys, "", manifest::usable_energy(node::Hardware{})));
  warn(recording.warnings);
  if (!arguments.plot.empty()) write_plot(recording, arguments.plot);
  if (arguments.draw) fmt::print(stderr, "{}", trace::draw_as_text(recording));
  fmt::print("{}", trace::to_json(recording));
  return Exit::done;
}

void define_trace(Command& command) {
  Command& info =
      command.subcommand("info", "Print a trace's length, power and energy, and what was read, as JSON");
  auto& arguments = info.state<TraceArguments>();
  text::Value& keys = arguments.keys;
  const auto into = [&keys](std::string_view key) {
    return [&keys, key](const text::Value& value) { keys.put(key, value); };
  };
  info.option("FILE", into("file"),
              "Text (also gzipped), .xlsx, Simba JSON, RocketLogger .rld, or Bonito or Shepherd HDF5")
      .shown_as("PATH");
  for (const trace::Key& key : trace::keys()) {
    // Messages name the key, so its own spelling works as a flag too.
    std::string names = "--" + text::replace_all(std::string(key.name), "_", "-");
    if (key.name.find('_') != std::string_view::npos) names.append(",--").append(key.name);
    if (key.form == trace::Key::Form::list) {
      const auto append = [&keys, name = key.name](const text::Value& value) {
        const text::Value* earlier = keys.find(name);
        text::Value list =
            earlier != nullptr && earlier->kind == text::Value::Kind::list ? *earlier : text::Value::list();
        if (earlier != nullptr && list.children.empty()) list.children.push_back(*earlier);
        list.children.push_back(value);
        keys.put(name, earlier == nullptr ? value : list);
      };
      info.option(names, append, std::string(key.help)).is_repeatable = true;
      continue;
    }
    Option& option = info.option(names, into(key.name), std::string(key.help));
    if (key.form == trace::Key::Form::flag) option.shown_as("");
  }
  info.flag("--draw", arguments.draw, "Draw the power over time on standard error");
  info.option("--plot", arguments.plot, "Draw it into this .svg file");
  info.action = [&arguments] { return print_trace_info(arguments); };
}

const Registration kTrace{"trace", "Look into recorded harvesting traces", define_trace};

}  // namespace
}  // namespace magpie::cli
