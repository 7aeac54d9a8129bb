// The options of the commands that serve the live view.
#pragma once

#include <filesystem>
#include <memory>
#include <optional>

#include "cli/command.h"
#include "cluster/replay.h"
#include "view/finished_run.h"
#include "view/view.h"

namespace magpie::cli {

class WebArguments {
 public:
  /// `endpoint` is the default; with no host in it, there is then no view.
  void declare(Command& command, text::Endpoint endpoint = {});
  void declare_hold(Command& command);

  /// Starts to listen, and prints the address. Null without --web. It lasts as long as this does.
  view::View* open(const manifest::Manifest& manifest);
  /// Shows a finished run until Ctrl-C, or as long as the plan says.
  void play(cluster::Replay& replay, const view::FinishedRun& run, const manifest::Manifest& manifest,
            cluster::Replay::Plan plan);
  /// After a run: goes on showing its results for as long as was asked.
  void hold(const std::filesystem::path& results);

 private:
  view::ViewOptions options_;
  std::optional<Nanos> hold_;
  std::unique_ptr<view::View> view_;
};

}  // namespace magpie::cli
