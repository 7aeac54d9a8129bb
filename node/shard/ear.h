// What a device that runs ahead has learnt of when wake-ups reach it, so that it need not run past one. It
// goes by what any firmware shows: the patterns that it listens and sends on. A wrong lesson only costs time.
#pragma once

#include <chrono>
#include <optional>

#include "node/messages.h"

namespace magpie::node {

class Ear {
 public:
  /// A frame that ends this soon after a device tuned in, or called, was expected.
  static constexpr Nanos kPrompt = std::chrono::milliseconds{200};

  /// The device has left the pattern `from`.
  void note_tuning(std::optional<core::WakePattern> from, TrueTime time);
  /// It has decided to send a wake-up frame.
  void note_call(const record::Transmit& frame);
  void note_wake(const input::Wake& wake, std::optional<core::WakePattern> tuned_to);

  /// A frame has come just after it tuned to this, as a time beacon does.
  [[nodiscard]] std::optional<core::WakePattern> eager_on() const { return eager_on_; }
  [[nodiscard]] TrueTime tuned_at() const { return tuned_at_; }
  /// The end of the time in which a frame is expected, because of the pattern that it is tuned to.
  [[nodiscard]] std::optional<TrueTime> vigil_until(std::optional<core::WakePattern> tuned_to) const {
    return eager_on_ && tuned_to == eager_on_ && !woken_ ? std::optional(tuned_at_ + kPrompt) : std::nullopt;
  }
  /// Likewise, because its last call is of a kind that was answered before.
  [[nodiscard]] std::optional<TrueTime> answer_due() const {
    return !answered_ && called_on_ == answered_on_ ? std::optional(called_at_ + kPrompt) : std::nullopt;
  }

 private:
  std::optional<core::WakePattern> eager_on_;
  int vain_vigils_ = 0;  ///< In a row.
  TrueTime tuned_at_;
  bool woken_ = false;  ///< Since then.

  std::optional<core::WakePattern> answered_on_;
  core::WakePattern called_on_;
  TrueTime called_at_;
  bool answered_ = true;
  bool is_habit_ = false;  ///< The call before was on the same pattern, and in vain.
};

}  // namespace magpie::node
