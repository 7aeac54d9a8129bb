#include "results/progress.h"

#include <fmt/core.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <ctime>
#include <string>

#include "outcome/wording.h"
#include "protocols/registry.h"

namespace magpie::run {
namespace {

constexpr std::chrono::milliseconds kBarPeriod{100};
constexpr std::chrono::milliseconds kLinePeriod{15'000};
constexpr std::size_t kBarCells = 20;

std::size_t terminal_columns() {
  winsize size{};
  return ::ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

}  // namespace

ProgressBar::ProgressBar()
    : terminal_(::isatty(STDERR_FILENO) != 0), next_(start_ + (terminal_ ? kBarPeriod : kLinePeriod)) {}

bool ProgressBar::due() const {
  // The same clock as ours, as of the last tick, at a fraction of the cost.
  timespec now{};
  clock_gettime(CLOCK_MONOTONIC_COARSE, &now);
  return std::chrono::seconds{now.tv_sec} + std::chrono::nanoseconds{now.tv_nsec} >= next_.time_since_epoch();
}

void ProgressBar::show(double done, std::string_view detail, double resumed_at) {
  const Clock::time_point now = Clock::now();
  next_ = now + (terminal_ ? kBarPeriod : kLinePeriod);
  std::string line = fmt::format("{:3.0f}%  {}", done * 100, detail);
  if (done > resumed_at) {
    const double left =
        std::chrono::duration<double>(now - start_).count() * (1 - done) / (done - resumed_at);
    line += ", " + readable_time(std::max(1.0, left)) + " left";
  }
  if (terminal_) {
    const std::string filled(std::min(kBarCells, static_cast<std::size_t>(done * kBarCells)), '#');
    line = fmt::format("[{:.<{}}] {}", filled, kBarCells, line).substr(0, terminal_columns() - 1);
    showing_ = true;
  }
  // Progress that nobody can read is no reason to end a run, so errors are ignored.
  static_cast<void>(std::fputs((terminal_ ? "\r" + line + "\033[K" : line + "\n").c_str(), stderr));
}

void ProgressBar::clear() {
  if (showing_) static_cast<void>(std::fputs("\r\033[K", stderr));
  showing_ = false;
}

TrueTime RunProgress::before_window(Emulation& emulation, TrueTime horizon) {
  if (!began_at_) began_at_ = emulation.now();
  if (!bar_.due()) return horizon;
  const checker::Checker& checker = emulation.checker();
  const std::string state = protocols::find(emulation.manifest())
                                .results->progress(checker)
                                .value_or(fmt::format("{} delivered", checker.readings().delivered));
  const double now = to_seconds(emulation.now());
  const double duration = to_seconds(emulation.manifest().duration);
  bar_.show(now / duration, fmt::format("{}, {}", readable_time(now), state),
            to_seconds(*began_at_) / duration);
  return horizon;
}

}  // namespace magpie::run
