// A controller's surroundings: its time, its inputs and records, and the latest news from the other actors.
#pragma once

#include <optional>
#include <utility>
#include <vector>

#include "actors/messages.h"

namespace magpie::node {

struct Contacts;

/// The record of such an input needs the voltage.
inline bool may_end_power(const Input& input) {
  return std::holds_alternative<input::Supply>(input.what) ||
         std::holds_alternative<input::ClockLoss>(input.what);
}

class Context {
 public:
  /// `contacts` must be filled in before anything is asked.
  Context(NodeId device, const Hardware& hardware, const Contacts& contacts);

  [[nodiscard]] NodeId device() const { return device_; }
  [[nodiscard]] TrueTime now() const { return now_; }
  void move_to(TrueTime time) { now_ = time; }
  /// Events from this time on must wait, for a device whose main receiver listens from `receiving_from`.
  [[nodiscard]] TrueTime limit(TrueTime receiving_from) const {
    Receivers receivers = receivers_;
    receivers.main_from = receiving_from;
    return run_limit(limits_, receivers);
  }
  /// The device's next event is at or past that limit.
  void stop(TrueTime next_event, TrueTime receiving_from) {
    next_event_ = next_event;
    receivers_.main_from = receiving_from;
  }
  /// Whether an answer is still to come.
  [[nodiscard]] bool awaits() const { return unanswered_ > 0; }

  template <typename What>
  void record(const What& what) {
    if (records_.empty()) records_.reserve(kUsualRecords);
    records_.push_back({now_, device_, what});
  }
  /// The next input, if it is for this instant.
  [[nodiscard]] const Input* due_input() const {
    return !inputs_.empty() && inputs_.back().time <= now_ ? &inputs_.back() : nullptr;
  }
  void finish_input() { inputs_.pop_back(); }
  void drop_inputs() { inputs_.clear(); }
  /// The next input, wake-up or end of the clock's reservoir.
  [[nodiscard]] TrueTime next_stimulus() const {
    return std::min({inputs_.empty() ? kEndOfTime : inputs_.back().time, next_wake_, clock_.dry_at});
  }

  void power_returns();
  /// The wake-up receiver stops listening, and loses what it had latched.
  void power_fails();

  [[nodiscard]] const message::ClockChanged& clock() const { return clock_; }
  /// Whether it holds the readings for this instant and for that interrupt. If not, asks for them.
  bool has_clock_reading(TrueTime interrupt);
  [[nodiscard]] const message::ClockReads& clock_reading() const { return reading_; }
  void set_alarm(core::LocalTime alarm, TrueTime busy_until);
  void change_drift(Drift drift);
  void fail_oscillator();
  void clear_failure_flag();
  /// True once after each power-up at which the clock had been dead.
  bool take_ram_loss() { return std::exchange(clock_.ram_lost, false); }
  /// True once, when the reservoir is empty.
  bool take_dry_clock();

  [[nodiscard]] std::optional<core::WakePattern> pattern() const { return pattern_; }
  void listen(std::optional<core::WakePattern> pattern);
  void hear(const input::Wake& wake);
  /// The frame that the receiver has fired with. While one is only due, this asks for it.
  std::optional<core::Frame> take_wake_frame() {
    if (!fired_ && next_wake_ <= now_) ask_for_wake_frame();
    return std::exchange(fired_, {});
  }

  [[nodiscard]] bool knows_voltage() const { return voltage_.time == now_; }
  /// Whether it knew this instant's voltage. If not, asks for it.
  bool has_voltage();
  /// As last read.
  [[nodiscard]] core::Millivolts voltage() const { return voltage_.voltage; }
  void scale_harvest(double factor);
  /// Adds the time, and the wake-up receiver's load.
  void change_loads(message::LoadsChange change);
  [[nodiscard]] TrueTime next_crossing() const { return next_crossing_; }
  void clear_crossing() { next_crossing_ = kEndOfTime; }

  // The rest is for the controller actor.

  /// Returns whether there is anything to run. Throws if an input is for a time that the device has passed.
  bool begin(const message::Run& run);
  message::Stopped finish();
  void learn(const message::AlarmWillFire& alarm);
  void learn(const message::ClockReads& reading);
  void learn(const message::ClockChanged& clock);
  void learn(const message::ReceiverDraws& load);
  void learn(const message::WakeWillFire& wake);
  void learn(const message::WakeFired& wake);
  void learn(const message::ThresholdWillCross& crossing);
  void learn(const message::VoltageReads& voltage);

  void archive(auto& archive) {
    archive(now_, has_run_, next_event_, receivers_, inputs_, clock_, reading_, pattern_, wake_load_,
            next_wake_, fired_, voltage_, next_voltage_, next_crossing_);
  }

 private:
  static constexpr std::size_t kUsualRecords = 8;

  template <typename Actor, typename Message>
  void ask(const Actor& actor, Message&& question);
  void ask_for_wake_frame();
  void hold(const Input& input);

  const Contacts& contacts_;
  NodeId device_;
  unsigned unanswered_ = 0;
  Limits limits_;
  std::vector<Record> records_;

  TrueTime now_;
  bool has_run_ = false;
  TrueTime next_event_;
  Receivers receivers_;
  SmallVector<Input, 1> inputs_;  ///< Not yet applied; the next one is last.

  message::ClockChanged clock_;
  message::ClockReads reading_;

  std::optional<core::WakePattern> pattern_;
  Power wake_load_;
  TrueTime next_wake_ = kEndOfTime;
  std::optional<core::Frame> fired_;

  message::VoltageReads voltage_, next_voltage_;
  TrueTime next_crossing_;  ///< At first, so that the device looks at its store.
};

}  // namespace magpie::node
