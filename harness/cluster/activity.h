// What each device has been doing, for whoever looks at a run while it goes.
#pragma once

#include <deque>
#include <string>
#include <vector>

#include "node/remarks.h"
#include "results/link_table.h"
#include "run/hooks.h"
#include "run/routes.h"

namespace magpie::cluster {

class Activity final : public run::Observer {
 public:
  static constexpr std::size_t kLinesKept = 50;

  struct Line {
    TrueTime time;
    std::string text;

    void archive(auto& archive) { archive(time, text); }
  };
  struct Device {
    std::uint64_t boots = 0, brownouts = 0, frames_sent = 0, frames_received = 0;
    std::string state;
    std::deque<Line> log;

    void archive(auto& archive) { archive(boots, brownouts, frames_sent, frames_received, state, log); }
  };

  [[nodiscard]] const Device& operator[](NodeId device) const { return devices_[device.value]; }
  [[nodiscard]] const run::Routes& routes() const { return routes_; }
  /// Of the main radio.
  [[nodiscard]] const run::LinkTable& links() const { return links_; }

  void on_start(const run::Emulation& emulation) override;
  void on_record(const node::Record& record) override;
  void on_frame(const medium::FrameOutcome& frame) override;
  void archive(node::Archive& archive) override;

 private:
  const checker::Checker* checker_ = nullptr;
  std::vector<Device> devices_;
  run::Routes routes_;
  run::LinkTable links_;
  node::RemarkJoiner joiner_;
};

}  // namespace magpie::cluster
