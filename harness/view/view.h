// The live view: a page that shows a run, and steers it through the same Control call as `magpie ctl`.
#pragma once

#include <array>
#include <atomic>
#include <memory>
#include <mutex>
#include <optional>
#include <vector>

#include "cluster/control_client.h"
#include "view/history.h"
#include "view/picture.h"
#include "view/web_server.h"

namespace magpie::view {

struct ViewOptions {
  text::Endpoint endpoint;
  std::vector<Picture> pictures;                 ///< One for all floors, or one for each from the lowest up.
  std::optional<std::array<double, 4>> corners;  ///< Of each picture, in metres: left, bottom, right and top.
};

class View final : public run::Observer {
 public:
  /// Starts to listen. Throws text::InputError if it cannot, or if the pictures do not suit the manifest.
  View(ViewOptions options, manifest::Manifest manifest);

  [[nodiscard]] std::string url() const { return server_.url(); }
  [[nodiscard]] std::vector<run::Observer*> observers() { return {&history_, this}; }

  void show_live(const cluster::ClientAccess& access);
  /// A replay that ends with another digest than this one is reported, unless this one is empty.
  void show_replay(const cluster::ClientAccess& access, TrueTime end, std::string digest);
  /// If a page is open, waits a moment for it to learn that the run has ended.
  void say_goodbye() const;

  void on_finish(const run::Result& result) override;

 private:
  /// What the page is showing.
  struct Subject {
    std::shared_ptr<const cluster::JsonControl> control;
    bool is_replay = false;
    bool has_ended = false;
    TrueTime end;
    std::string digest;
    std::string warning;
  };

  [[nodiscard]] Subject subject() const;
  Response answer(const Request& request);
  [[nodiscard]] std::string look_up(const Request& request);
  [[nodiscard]] std::string site_json() const;
  [[nodiscard]] std::string coverage_json(const Request& request) const;
  std::string marks_json();

  const ViewOptions options_;
  const manifest::Manifest manifest_;
  History history_;
  mutable std::mutex mutex_;
  Subject subject_;
  std::atomic<cluster::WallClock::time_point> asked_at_{};
  std::atomic<bool> told_of_end_ = false;
  WebServer server_;  ///< Last, since its threads use all the rest.
};

}  // namespace magpie::view
