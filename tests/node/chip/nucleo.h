// A plain Nucleo on a bench, with a few lines of C that talk to bare addresses.
#pragma once

#include <gmock/gmock.h>

#include <string>
#include <vector>

#include "chip/board_model.h"
#include "firmware/stm32wl33/small_image.h"
#include "node/archive.h"

namespace magpie::chip {

using namespace std::chrono_literals;
using testing::ElementsAre;
using testing::HasSubstr;

class Nucleo : public testing::Test {
 protected:
  struct Edge {
    Nanos at;
    unsigned pin;
    bool high;
  };

  /// `keep` adds a word to what `kept` returns.
  BoardModel& boot(const std::string& source) {
    build_small_image(folder_, R"(
      #define KEPT ((volatile unsigned*)0x20003000)
      static void keep(unsigned word) { if (KEPT[0] > 200) KEPT[0] = 0; KEPT[++KEPT[0]] = word; }
      static void pause(void) { for (volatile int turn = 0; turn < 400; ++turn) {} }
      static void interrupt(int line) { REG(0xE000E100) = 1 << line; }
    )" + source);
    test::shell("arm-none-eabi-objcopy -O binary small.elf small.bin", folder_.path());
    const std::string bytes = test::contents_of(folder_.path() / "small.bin");
    image_.assign(bytes.begin(), bytes.end());
    board_ = build();
    board_->power_on();
    return *board_;
  }

  /// Half way, the board is replaced by one that is restored from its checkpoint.
  void run_for(Nanos span) {
    const Nanos end = board_->bus.now() + span;
    run_until(end - span / 2);
    node::Archive saved;
    saved(*board_);
    node::Archive restored(saved.packed());
    board_ = build();
    restored(*board_);
    run_until(end);
  }

  void run_until(Nanos end) {
    for (board_->settle(); !board_->bus.notices.empty() || board_->next_activity() < end; ++steps_) {
      if (board_->bus.notices.empty()) board_->step(end);
      for (const Notice& seen : std::exchange(board_->bus.notices, {})) take(seen);
    }
    board_->bus.move_to(std::max(board_->bus.now(), end));
  }

  std::vector<std::uint32_t> kept() const {
    const auto* words = reinterpret_cast<const std::uint32_t*>(board_->cortex.view(0x20003000, 1024).data());
    return {words + 1, words + 1 + (words[0] > 200 ? 0 : words[0])};
  }
  std::vector<std::uint32_t> results_of(const std::string& source, Nanos span = 1s) {
    boot(source);
    run_for(span);
    return kept();
  }
  /// Why this body of `start` stops the run.
  std::string stop_of(const std::string& body) {
    try {
      results_of("void start(void) {" + body + "; stop(); }");
    } catch (const Violation& violation) {
      return violation.what();
    }
    return "";
  }
  [[nodiscard]] bool draws(Consumer consumer) const {
    return (board_->bus.consumers() >> static_cast<unsigned>(consumer) & 1U) != 0;
  }
  void TearDown() override { EXPECT_THAT(objections_, testing::IsEmpty()); }

  Wiring wiring_{.clock_chip = false};
  std::uint64_t seed_ = 1;
  std::unique_ptr<BoardModel> board_;
  std::string printed_;
  std::vector<std::string> objections_;  ///< Doubts and hard faults.
  std::vector<Edge> edges_;
  std::vector<AirFrame> sent_;
  std::vector<notice::Waiting> waits_;
  int steps_ = 0;

 private:
  std::unique_ptr<BoardModel> build() const {
    auto board = std::make_unique<BoardModel>(image_, Random{seed_, 0, "chip entropy"},
                                              std::make_shared<Wiring>(wiring_));
    board->bus.port_only = false;
    return board;
  }

  void take(const Notice& seen) {
    if (const auto* doubt = std::get_if<notice::Doubt>(&seen)) objections_.push_back(doubt->what);
    if (const auto* fault = std::get_if<notice::HardFault>(&seen)) objections_.push_back(fault->cause);
    if (const auto* printed = std::get_if<notice::Printed>(&seen)) printed_ += printed->character;
    if (const auto* sending = std::get_if<notice::Sending>(&seen)) sent_.push_back(sending->frame);
    if (const auto* waiting = std::get_if<notice::Waiting>(&seen)) waits_.push_back(*waiting);
    if (const auto* edge = std::get_if<notice::PinChanged>(&seen))
      edges_.push_back({board_->bus.now(), edge->pin, edge->high});
  }

  test::ScratchFolder folder_;
  std::vector<std::uint8_t> image_;
};

}  // namespace magpie::chip
