// The main radio's sequencer, which runs a chain of actions from RAM without the processor.
#pragma once

#include <functional>

#include "chip/main_radio_model.h"

namespace magpie::chip {

class SequencerModel {
 public:
  SequencerModel(Bus& bus, Cortex& cortex, MainRadioModel& radio, std::function<bool()> in_deepstop);

  void archive(auto& archive) { archive(state_, action_, options_, events_, registers_lost_); }

 private:
  enum class State : std::uint8_t { idle, sleeping, waiting, acting };

  [[nodiscard]] std::uint32_t word(std::uint32_t address) const;
  [[nodiscard]] std::uint32_t global_table() const;
  [[nodiscard]] Nanos wake_up_lead() const;
  void trigger();
  void step();
  void wait(std::uint32_t interval);
  void act();
  void load(Register first, Register last, std::uint32_t from);
  /// Follows the first of the action's two links whose mask is met, if either is.
  void follow_links();
  void end(Field why);
  void stop();

  Bus* bus_;
  Cortex* cortex_;
  MainRadioModel* radio_;
  std::function<bool()> in_deepstop_;
  Timer step_;
  Timer timeout_;
  State state_ = State::idle;
  std::uint32_t action_ = 0, options_ = 0;  ///< The present action's address, and how it was linked to.
  std::uint32_t events_ = 0;
  bool registers_lost_ = false;
};

}  // namespace magpie::chip
