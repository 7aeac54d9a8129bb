// First contact: hails on the wake-up radio, and their answers on the main radio.
#pragma once

#include <cstdint>

#include "building/airtime_budget.h"
#include "building/timeline.h"
#include "core/turn.h"

namespace magpie::building {

class Hailer {
 public:
  enum class State : std::uint8_t {
    resting,
    answering,  ///< It heard a hail with worse time, and waits a random moment.
    hailed,     ///< Its frame has gone, and nobody can have answered yet.
    listening,  ///< For an answer.
  };

  Hailer(const Plan& plan, Timeline& timeline, const AirtimeBudget& budget)
      : plan_(plan), timeline_(timeline), budget_(budget) {}

  /// Hails soon, and then ever less often.
  void start(core::Turn& turn);
  /// Hails once, unless a neighbour does so first with the same time.
  void announce(core::Turn& turn);
  void stop();

  /// Deals with a hail or an answer, and goes on with its own exchange. A `content` device keeps its time,
  /// whatever it hears. Returns whether it took another's.
  bool follow(core::Turn& turn, bool content, bool radio_idle);
  /// Needs an idle radio. A hail that falls due while it is not `affordable` is left out.
  void hail_if_due(core::Turn& turn, bool affordable);

  [[nodiscard]] bool busy() const { return state_ != State::resting; }
  /// Whether its first hail has been sent or given up.
  [[nodiscard]] bool has_tried() const { return tries_ > 0; }
  [[nodiscard]] bool has_neighbour() const { return has_neighbour_; }
  /// Whether several hails of its own have gone by, and it has heard neither a hail nor an answer.
  [[nodiscard]] bool seems_alone() const { return silent_tries_ == kTriesBeforeAlone; }

 private:
  static constexpr std::uint8_t kTriesBeforeAlone = 4;

  bool on_hail(core::Turn& turn, const Hail& hail, bool content, bool radio_idle);
  bool take_if_better(core::Turn& turn, const TimeOffer& time);
  void note_neighbour();
  void plan_next(core::Turn& turn);
  void enter(State state, LocalTime until = {});

  const Plan& plan_;
  Timeline& timeline_;
  const AirtimeBudget& budget_;
  State state_ = State::resting;
  LocalTime until_;

  LocalTime next_ = core::kNever;
  Duration gap_;  ///< Zero when the next hail is the last.
  bool forestalled_ = false;
  std::uint8_t tries_ = 0;
  std::uint8_t silent_tries_ = 0;  ///< It stays zero once a neighbour has been heard.
  bool has_neighbour_ = false;
};

}  // namespace magpie::building
