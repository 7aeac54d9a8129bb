#include "cli/web_arguments.h"

#include <fmt/core.h>
#include <unistd.h>

#include <cstdio>

#include "cli/observation.h"
#include "manifest/load.h"
#include "run/interrupt.h"

namespace magpie::cli {
namespace {

std::array<double, 4> read_corners(const text::Value& value) {
  const text::Value list = split_at_commas(value);
  std::array<double, 4> corners{};
  if (list.children.size() != corners.size())
    value.fail("expected four lengths: left, bottom, right and top", "write, for example, 0m,0m,80m,40m");
  for (std::size_t i = 0; i < corners.size(); ++i)
    corners.at(i) = list.children[i].quantity(text::Dimension::length, {"-10000km", "10000km"});
  if (corners[0] >= corners[2] || corners[1] >= corners[3])
    value.fail("the left must be less than the right, and the bottom less than the top");
  return corners;
}

/// Someone who started the run by hand will want to look at it for longer than it takes.
bool is_at_a_terminal() { return isatty(STDOUT_FILENO) != 0 && tcgetpgrp(STDOUT_FILENO) == getpgrp(); }

}  // namespace

void WebArguments::declare(Command& command, text::Endpoint endpoint) {
  options_.endpoint = std::move(endpoint);
  const auto read_endpoint = [this](const text::Value& value) {
    options_.endpoint = text::Endpoint::parse(value);
  };
  command.option("--web", read_endpoint, "Serve the live view here, on loopback; port 0 takes a free one")
      .shown_as("HOST:PORT");
  const auto add_picture = [this](const text::Value& value) {
    options_.pictures.push_back(view::read_picture(value.string()));
  };
  command
      .option("--picture", add_picture,
              "Draw the floor plan over this; repeat it for each floor, from the lowest")
      .shown_as("FILE")
      .is_repeatable = true;
  const auto place_picture = [this](const text::Value& value) { options_.corners = read_corners(value); };
  command.option("--picture-corners", place_picture, "Where its edges lie, as in 0m,0m,80m,40m")
      .shown_as("LEFT,BOTTOM,RIGHT,TOP");
}

void WebArguments::declare_hold(Command& command) {
  const auto read_hold = [this](const text::Value& value) { hold_ = value.time({"0s", "30d"}); };
  command
      .option("--web-hold", read_hold,
              "Go on showing the run this long after its end (default: 1d at a terminal, or else 0s)")
      .shown_as("TIME");
}

view::View* WebArguments::open(const manifest::Manifest& manifest) {
  if (options_.endpoint.host.empty()) {
    if (hold_ || !options_.pictures.empty() || options_.corners)
      throw text::InputError({}, "--web-hold and --picture are for the live view", "add --web 127.0.0.1:0");
    return nullptr;
  }
  view_ = std::make_unique<view::View>(std::move(options_), manifest);
  fmt::print(stderr, "live view at {}\n", view_->url());
  return view_.get();
}

void WebArguments::play(cluster::Replay& replay, const view::FinishedRun& run,
                        const manifest::Manifest& manifest, cluster::Replay::Plan plan) {
  plan.end = std::min(run.end.value_or(kEndOfTime), TrueTime{manifest.duration});
  view_->show_replay(replay.own_access(), plan.end, run.digest);
  replay.play(manifest, plan, view_->observers());
}

void WebArguments::hold(const std::filesystem::path& results) {
  if (!view_) return;
  const Nanos hold = hold_.value_or(is_at_a_terminal() ? std::chrono::hours{24} : Nanos{});
  std::fflush(stdout);
  if (hold == Nanos{} || run::interrupted() || !std::filesystem::exists(results / "manifest.yaml"))
    return view_->say_goodbye();
  fmt::print(stderr, "the view stays open for {}, and can now go back in time; Ctrl-C ends that\n",
             text::format_time(hold));
  const view::FinishedRun run = view::find_finished_run(results);
  cluster::Replay replay({});
  play(replay, run, manifest::load_file(run.manifest),
       {.open_at = kEndOfTime, .close_at = cluster::WallClock::now() + hold});
}

}  // namespace magpie::cli
