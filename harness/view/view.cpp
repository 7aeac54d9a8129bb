#include "view/view.h"

#include <fmt/core.h>

#include <cmath>
#include <set>
#include <thread>

#include "capture/describe.h"
#include "manifest/program.h"
#include "report/site.h"
#include "view/page.h"
#include "view/timeline_json.h"

namespace magpie::view {
namespace {

constexpr std::string_view kJsonType = "application/json";
constexpr std::size_t kMostRows = 128;
constexpr std::size_t kMostFrames = std::size_t{1} << 52U;
constexpr double kFurthestMetres = 1e8;

TrueTime time_in(const Request& request, const char* name) {
  return TrueTime{Nanos{std::llround(request.number(name, 0, 1e9) * 1e9)}};
}

std::size_t count_in(const Request& request, const char* name, std::size_t least, std::size_t most) {
  return static_cast<std::size_t>(
      request.number(name, static_cast<double>(least), static_cast<double>(most)));
}

ViewOptions checked(ViewOptions options, const manifest::MediumSettings& medium) {
  std::set<int> floors;
  for (const manifest::Position& position : medium.positions) floors.insert(medium.floor_of(position));
  const std::size_t pictures = options.pictures.size();
  if (pictures > 0 && floors.empty())
    throw text::InputError({"--picture"}, "the devices have no positions to draw on it",
                           "give medium.positions");
  if (pictures > 1 && pictures != floors.size()) {
    throw text::InputError(
        {"--picture"},
        fmt::format("there are {} pictures, and the devices are on {}", pictures,
                    floors.size() == 1 ? "one floor" : fmt::format("{} floors", floors.size())),
        "give one for all floors, or one for each from the lowest up");
  }
  if (pictures == 0 && options.corners) throw text::InputError({}, "--picture-corners needs --picture FILE");
  return options;
}

}  // namespace

View::View(ViewOptions options, manifest::Manifest manifest)
    : options_(checked(std::move(options), manifest.medium)),
      manifest_(std::move(manifest)),
      history_(manifest_),
      server_(options_.endpoint, [this](const Request& request) { return answer(request); }) {}

void View::show_live(const cluster::ClientAccess& access) {
  const std::lock_guard held(mutex_);
  subject_ = {.control = std::make_shared<cluster::JsonControl>(access)};
}

void View::show_replay(const cluster::ClientAccess& access, TrueTime end, std::string digest) {
  const std::lock_guard held(mutex_);
  subject_ = {.control = std::make_shared<cluster::JsonControl>(access),
              .is_replay = true,
              .end = end,
              .digest = std::move(digest)};
}

View::Subject View::subject() const {
  const std::lock_guard held(mutex_);
  return subject_;
}

void View::on_finish(const run::Result& result) {
  const std::lock_guard held(mutex_);
  subject_.has_ended = !subject_.is_replay;
  const bool is_at_the_end = result.complete() || TrueTime{result.simulated} == subject_.end;
  if (!is_at_the_end || subject_.digest.empty() || result.digest == subject_.digest ||
      !subject_.warning.empty())
    return;
  subject_.warning = fmt::format(
      "this replay has digest {} where the results have {}, so it is not quite that run: were they made by "
      "another "
      "build?",
      result.digest, cluster::printable(subject_.digest, 64));
  fmt::print(stderr, "warning: {}\n", subject_.warning);
}

void View::say_goodbye() const {
  const auto deadline = asked_at_.load() + std::chrono::milliseconds{1500};
  while (!told_of_end_ && cluster::WallClock::now() < deadline)
    std::this_thread::sleep_for(std::chrono::milliseconds{10});
}

Response View::answer(const Request& request) {
  if (request.path == "/control") {
    if (!request.is_post) return {405, "text/plain", "A command must be posted."};
    const auto control = subject().control;
    if (!control) throw std::runtime_error("the run has not begun");
    return {.type = kJsonType, .body = control->send(request.body)};
  }
  if (request.path == "/")
    return {.type = "text/html; charset=utf-8", .body = page_html(request.word("token"))};
  if (request.path == "/view.js") return {.type = "text/javascript; charset=utf-8", .body = page_script()};
  if (request.path == "/picture" && !options_.pictures.empty()) {
    const Picture& picture = options_.pictures[count_in(request, "index", 0, options_.pictures.size() - 1)];
    return {.type = picture.type, .body = picture.bytes};
  }
  std::string json = look_up(request);
  if (json.empty()) return {404, "text/plain", "There is no such page."};
  return {.type = kJsonType, .body = std::move(json)};
}

std::string View::look_up(const Request& request) {
  const std::size_t devices = manifest_.devices.size();
  const std::string& path = request.path;
  if (path == "/site") return site_json();
  if (path == "/marks") return marks_json();
  if (path == "/coverage" && !manifest_.medium.positions.empty()) return coverage_json(request);
  if (path == "/flights") return flights_json(history_, time_in(request, "from"), time_in(request, "until"));
  if (path == "/voltage")
    return voltage_json(history_, {static_cast<std::uint16_t>(count_in(request, "device", 0, devices - 1))});
  if (path == "/frame") {
    return frame_json(history_, count_in(request, "number", 0, kMostFrames), time_in(request, "time"),
                      capture::speaks_magpie(manifest_));
  }
  if (path == "/next") {
    FrameSearch search{.time = time_in(request, "time"),
                       .forwards = request.word("backwards") != "true",
                       .only_lost = request.word("lost") == "true"};
    if (!request.word("beyond").empty()) search.beyond = count_in(request, "beyond", 0, kMostFrames);
    return next_frame_json(history_, search);
  }
  if (path != "/timeline") return {};
  TimelineWindow window{.from = time_in(request, "from"),
                        .until = time_in(request, "until"),
                        .columns = count_in(request, "columns", 1, 2048),
                        .first_row = count_in(request, "first_row", 0, devices - 1)};
  window.prefers_busy = request.word("busy") == "true";
  window.until = std::max(window.until, window.from);
  window.rows = std::min(count_in(request, "rows", 1, kMostRows), devices - window.first_row);
  return timeline_json(history_, window);
}

std::string View::site_json() const {
  report::JsonText json;
  json.object([&] {
    json.field("name", manifest_.name).field("protocol", manifest::shown_protocol(manifest_));
    json.field("seed", std::to_string(manifest_.seed)).field("reporters", manifest_.reporters);
    json.field("start_in_week_s", manifest_.start.into_week);
    json.field("floor_height_m", manifest_.medium.floors ? manifest_.medium.floors->height_m : 0);
    json.field("pictures", options_.pictures.size());
    if (options_.corners) json.field("picture_corners_m", *options_.corners);
    json.key("thresholds_v").list([&] {
      for (const manifest::Device& device : manifest_.devices) {
        const node::Hardware& hardware = device.hardware;
        json.value(std::array{hardware.v_off.value, hardware.v_boot.value, hardware.v_max.value});
      }
    });
    report::write_topology(json, manifest_.medium);
  });
  return json.take();
}

/// The body has the sinks' coordinates as they are now, since they may have been moved.
std::string View::coverage_json(const Request& request) const {
  const Request given{.query = request.body};
  std::vector<manifest::Position> sinks;
  for (std::size_t sink = 0; sink < manifest_.sink_count(); ++sink) {
    const auto metres = [&](char axis) {
      return given.number(fmt::format("{}{}", axis, sink).c_str(), -kFurthestMetres, kFurthestMetres);
    };
    sinks.push_back({metres('x'), metres('y'), metres('z')});
  }
  report::JsonText json;
  json.object([&] { report::write_coverage(json, manifest_, sinks); });
  return json.take();
}

std::string View::marks_json() {
  const Subject shown = subject();
  const History::Marks marks = history_.marks();
  asked_at_ = cluster::WallClock::now();
  told_of_end_ = shown.has_ended;
  report::JsonText json;
  json.object([&] {
    const std::string_view live = shown.has_ended ? "ended" : "live";
    json.field("subject", shown.is_replay ? "replay" : live).field("warning", shown.warning);
    json.key("strikes").list([&] {
      for (const auto& entry : marks.strikes) {
        json.object([&] {
          json.field("start", entry.first.first)
              .field("end", entry.second.end)
              .field("kind", name(entry.second.kind));
        });
      }
    });
    json.key("violations").list([&] {
      for (const checker::Violation& violation : marks.violations) {
        json.object([&] {
          json.field("time", violation.time).field("device", violation.device);
          json.field("rule", name(violation.rule)).field("what", violation.what);
        });
      }
    });
  });
  return json.take();
}

}  // namespace magpie::view
