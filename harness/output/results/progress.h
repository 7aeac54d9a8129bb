// Progress on standard error: a bar on a terminal, and a line now and then anywhere else.
#pragma once

#include <chrono>
#include <string_view>

#include "run/hooks.h"

namespace magpie::run {

class ProgressBar {
 public:
  ProgressBar();
  ~ProgressBar() { clear(); }
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;

  /// Whether it is time to show it again. Cheap enough to ask in every window.
  [[nodiscard]] bool due() const;
  /// The time left is estimated from the share done since `resumed_at`.
  void show(double done, std::string_view detail, double resumed_at = 0);
  /// Makes room for other output.
  void clear();

 private:
  using Clock = std::chrono::steady_clock;
  bool terminal_;
  bool showing_ = false;
  Clock::time_point start_ = Clock::now();
  Clock::time_point next_;
};

class RunProgress final : public Control {
 public:
  TrueTime before_window(Emulation& emulation, TrueTime horizon) override;
  [[nodiscard]] TrueTime next_halt() const override { return kEndOfTime; }
  void clear() { bar_.clear(); }

 private:
  ProgressBar bar_;
  std::optional<TrueTime> began_at_;
};

}  // namespace magpie::run
