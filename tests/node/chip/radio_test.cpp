// What the main radio must share with a sender, and where it must refuse to guess.
#include "nucleo.h"

namespace magpie::chip {
namespace {

class Radio : public Nucleo {
 protected:
  /// The flags of a receiver with these settings, after a packet of four bytes at 868 MHz with a CRC of
  /// 0x8005.
  std::uint32_t flags_after(const std::string& both, const std::string& receiver) {
    const std::string start =
        "void start(void) { radio(0x20000200, 4); REG(RADIO + 0x50C) = 72 << 20 | 0x55555;"
        "REG(RADIO + 0x400) = 0x103F2;" +
        both;
    results_of(start + "REG(RADIO + 0x528) = 1; stop(); }");
    results_of(start + receiver + "REG(RADIO + 0x528) = 2; stop(); }");
    AirFrame frame = sent_.back();
    frame.start = board_->bus.now();
    board_->radio.hear(frame);
    run_for(1s);
    return board_->bus.get(STATUS::RFSEQ_IRQ_STATUS::kRegister);
  }
  /// RX_OK, after carrier sense, the preamble and the sync word, with the whole buffer used.
  static constexpr std::uint32_t kReceived = 0x17002;
};

TEST_F(Radio, APacketNeedsTheSamePolynomialAndSeed) {
  EXPECT_EQ(flags_after("", ""), kReceived);
  EXPECT_EQ(flags_after("", "REG(RADIO + 0x400) = 0x103F3;"), 0);
  EXPECT_EQ(flags_after("", "REG(RADIO + 0x40C) = 1;"), 0);
}

TEST_F(Radio, AReceiverMayBeAKilohertzOffButNotAChannel) {
  // A step of the synthesiser is 11.4 Hz.
  EXPECT_EQ(flags_after("", "REG(RADIO + 0x50C) += 87;"), kReceived);
  EXPECT_EQ(flags_after("", "REG(RADIO + 0x50C) -= 87;"), kReceived);
  EXPECT_EQ(flags_after("", "REG(RADIO + 0x50C) += 8738;"), 0);
}

TEST_F(Radio, AWindowOfAnotherLengthFailsItsCrc) {
  EXPECT_EQ(flags_after("", "REG(RADIO + 0x41C) = REG(RADIO + 0x500) = 350;") & 0xFU, 8);
}

TEST_F(Radio, TheAmplifiersLevelFollowsItsModeAndCode) {
  EXPECT_EQ(stop_of("radio(0x20000200, 4); REG(RADIO + 0x428) = 0x25C; REG(RADIO + 0x424) = 0x1D << 24;"
                    "REG(RADIO + 0x528) = 1"),
            "");
  EXPECT_EQ(board_->radio.level(), -20);
}

}  // namespace
}  // namespace magpie::chip
