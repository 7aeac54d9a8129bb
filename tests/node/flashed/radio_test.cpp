// Two images without the port, whose radios meet on the medium of `board`.
#include <sstream>

#include "site.h"

namespace magpie::flashed {
namespace {

using testing::ElementsAre;

class RadioPair : public Site {
 protected:
  /// The numbers that the receiver shows. Each argument is the body of `start`. The sender begins some 20 ms
  /// after the receiver, and at its +10 dBm is heard at -64 dBm.
  std::vector<unsigned> shown(const std::string& both, const std::string& sender, const std::string& receiver,
                              const std::string& level = "-60dBm") {
    const std::string start = R"(
      #define FLAGS (RADIO + 0x600)
      #define BYTES ((volatile unsigned char*)0x20000400)
      #define WORDS ((volatile unsigned*)0x20000800)
      static void show(unsigned word) {
        char text[10];
        for (int digit = 0; digit < 8; ++digit) text[digit] = "0123456789abcdef"[word >> 28 - 4 * digit & 15];
        text[8] = '\n'; text[9] = 0; print(text);
      }
      static void pause(int ms) { for (volatile int turn = 0; turn < 1000 * ms; ++turn) {} }
      static unsigned take(unsigned flags) { while (!(REG(FLAGS) & flags)) {} flags &= REG(FLAGS); REG(FLAGS) = flags; return flags; }
      static void send(void) { REG(RADIO + 0x528) = 1; }
      static void listen(void) { REG(RADIO + 0x528) = 2; }
      static void action(int at, unsigned command, unsigned mask, int next, unsigned interval) {
        for (int i = 0; i < 20; ++i) WORDS[at + i] = i < 9 ? 0 : REG(RADIO + 0x500 + 4 * (i - 9));
        WORDS[at] = next ? (unsigned)(WORDS + next) : 0; WORDS[at + 1] = interval; WORDS[at + 2] = mask;
        WORDS[at + 6] = 1 << 26; WORDS[at + 19] = command;
      }
      static void sequence(int first) {
        WORDS[0] = (unsigned)(WORDS + first); WORDS[1] = 0;
        for (int i = 0; i < 15; ++i) WORDS[2 + i] = REG(RADIO + 0x400 + 4 * i);
        REG(RADIO + 0x790) = 0x800; REG(RADIO + 0x708) = 1;
      }
      void start(void) { slow_clock(); radio(0x20000400, 4); uart();)" +
                              both;
    chip::build_small_image(
        *this, start + "for (int i = 0; i < 512; ++i) BYTES[i] = i; pause(20);" + sender + "; stop(); }",
        "sender");
    chip::build_small_image(*this, start + receiver + "; stop(); }", "receiver");
    const auto summary = run(
        "{duration: 2s, reporters: 2, hardware: {profile: board, v_initial: 3.6V}, medium: {links: [[1, 2, " +
        level + "]]}, nodes: [{ids: 1, image: sender.elf}, {ids: 2, image: receiver.elf}]}");
    EXPECT_EQ(summary["firmware"]["counters"], nlohmann::json::object()) << read("out/log.txt");
    std::vector<unsigned> words;
    std::istringstream log(read("out/log.txt"));
    for (std::string time, device, word; log >> time >> device >> word;)
      words.push_back(static_cast<unsigned>(std::stoul(word, nullptr, 16)));
    return words;
  }

  static constexpr unsigned kOk = 2, kTimeout = 4, kCrcError = 8, kFastEnd = 0x10, kCarrier = 0x1000;
};

TEST_F(RadioPair, ALongPacketPassesThroughBuffersThatBothSidesKeepTurning) {
  const std::string buffers =
      "REG(RADIO + 0x400) |= 3 << 10; REG(RADIO + 0x418) = 0x20000420; REG(RADIO + 0x41C) = 32;";
  const auto words = shown(buffers, R"(
    REG(RADIO + 0x500) = 320; send();
    for (int turn = 0; turn < 8; ++turn) { take(1 << 16 + turn % 2); for (int i = 0; i < 32; ++i) BYTES[turn % 2 * 32 + i] = 64 + turn * 32 + i; })",
                           R"(
    unsigned right = 0; listen();
    for (int turn = 0; turn < 10; ++turn) { take(1 << 16 + turn % 2); for (int i = 0; i < 32; ++i) right += BYTES[turn % 2 * 32 + i] == (turn * 32 + i & 255); }
    show(take(14)); show(right); show(REG(RADIO + 0x610)); show(REG(RADIO + 0x60C) & 511))");
  EXPECT_THAT(words, ElementsAre(kOk, 320, 320, 2 * (160 - 64)));
}

TEST_F(RadioPair, TheLevelAndTheCarrierFlagFollowAFrameOfAnyFormat) {
  const auto words = shown("", "REG(RADIO + 0x404) = 1; send()", R"(
    REG(RADIO + 0x430) += 80; listen(); pause(1);
    unsigned quiet = REG(RADIO + 0x60C) >> 12, flags = REG(FLAGS);
    take(1 << 12); unsigned loud = REG(RADIO + 0x60C) >> 12;
    pause(10); show(quiet); show(flags); show(loud); show(REG(RADIO + 0x60C) >> 12); show(REG(FLAGS)))");
  // The noise is -116.7 dBm.
  EXPECT_THAT(words, ElementsAre(2 * (160 - 117), 0, 2 * (160 - 64), 2 * (160 - 117), 0));
}

TEST_F(RadioPair, TheSyncWordTheCrcTheFilterAndTheThresholdEachDecide) {
  const auto outcome = [&](const std::string& receiver) {
    return shown("", "send()", receiver + "; REG(RADIO + 0x514) = 100000; listen(); show(take(14))").at(0);
  };
  EXPECT_EQ(outcome("REG(RADIO + 0x404) = 1"), kTimeout);
  EXPECT_EQ(outcome("REG(RADIO + 0x40C) = 1"), kCrcError);
  // 50 kHz off, behind filters of 100 and 400 kHz.
  EXPECT_EQ(outcome("REG(RADIO + 0x50C) += 4369"), kTimeout);
  EXPECT_EQ(outcome("REG(RADIO + 0x50C) += 4369; REG(RADIO + 0x508) = 0x200435"), kOk);
  EXPECT_EQ(outcome("REG(RADIO + 0x430) += 1u << 31 | 160"), kTimeout);
}

TEST_F(RadioPair, APacketThatNoiseSpoilsFailsItsCrc) {
  // At -112 dBm a sync word is found three times in four, and 500 bytes never survive.
  EXPECT_THAT(shown("REG(RADIO + 0x41C) = REG(RADIO + 0x500) = 500;", "send()", "listen(); show(take(14))",
                    "-108dBm"),
              ElementsAre(kCrcError));
}

TEST_F(RadioPair, AWindowWithoutACrcFillsItsLengthWithNoise) {
  EXPECT_THAT(shown("REG(RADIO + 0x400) &= ~7;", "send()",
                    "REG(RADIO + 0x41C) = REG(RADIO + 0x500) = 350; listen(); show(take(14)); "
                    "show(BYTES[3]); show(BYTES[349])"),
              ElementsAre(kOk, 3, 0x11));
}

TEST_F(RadioPair, AShorterSyncWordLeavesTheRestOfTheSendersAsItsFirstBytes) {
  const auto outcome = [&](const std::string& receiver) {
    return shown("REG(RADIO + 0x400) &= ~7; REG(RADIO + 0x404) = 0x543D54CD;",
                 "send(); take(1); pause(100); REG(RADIO + 0x404) = 0x543D543D; send()",
                 receiver + "; listen(); take(2); show(*(volatile unsigned*)BYTES)");
  };
  EXPECT_THAT(outcome("REG(RADIO + 0x400) -= 8 << 4; REG(RADIO + 0x404) = 0x543D54FF"),
              ElementsAre(0x020100CD));
  EXPECT_THAT(outcome("REG(RADIO + 0x400) -= 8 << 4; REG(RADIO + 0x404) = 0x55543D00"),
              ElementsAre(0x0100CD54))
      << "its first byte is of the preamble";
  EXPECT_THAT(outcome("REG(RADIO + 0x404) = 0x543D543D"), ElementsAre(0x03020100));
  EXPECT_THAT(read("out/log.txt"), ContainsRegex("^ +0.59")) << "only the second packet has that word";
}

TEST_F(RadioPair, ASyncWordCanStopTheTimeoutAndAQuietChannelEndsAFastWindow) {
  const std::string longer = "REG(RADIO + 0x41C) = REG(RADIO + 0x500) = 500;";
  // The window's 60 ms end within the packet's 106.
  EXPECT_THAT(shown(longer, "send()", "REG(RADIO + 0x514) = 31457; listen(); show(take(14))"),
              ElementsAre(kTimeout));
  EXPECT_THAT(shown(longer, "send()", R"(
    REG(RADIO + 0x430) += 80; REG(RADIO + 0x524) = 0x140; listen(); show(take(0x101E));
    REG(RADIO + 0x524) = 0; REG(RADIO + 0x514) = 1 << 30 | 31457; listen(); show(take(14)); show(take(1 << 12)))"),
              ElementsAre(kFastEnd, kOk, kCarrier));
}

TEST_F(RadioPair, An802154FrameCountsItsCheckSequenceAndIsNoBasicPacket) {
  const std::string receiver =
      "REG(RADIO + 0x514) = 100000; listen(); show(take(14)); show(REG(RADIO + 0x610));";
  const std::string framing = "REG(RADIO + 0x410) = 1; REG(RADIO + 0x400) += 4; REG(RADIO + 0x41C) = 127;";
  EXPECT_THAT(shown(framing, "REG(RADIO + 0x500) = 104; send()",
                    "BYTES[100] = 7;" + receiver + "show(BYTES[99]); show(BYTES[100])"),
              ElementsAre(kOk, 104, 99, 7));
  EXPECT_EQ(shown(framing, "REG(RADIO + 0x500) = 104; send()", "REG(RADIO + 0x410) = 0;" + receiver).at(0),
            kCrcError);
}

TEST_F(RadioPair, SequencersSendAndAcknowledgeByThemselves) {
  const auto words = shown("",
                           "action(20, 1, 1, 40, 0); action(40, 2, 2, 0, 0); sequence(20); take(1 << 26); "
                           "show(REG(RADIO + 0x604)); show(take(14));"
                           "WORDS[48] = 5000; sequence(40); take(1 << 26); show(REG(RADIO + 0x604))",
                           "action(20, 2, 2, 40, 1000); action(40, 1, 1, 0, 0); sequence(20)");
  EXPECT_THAT(words, ElementsAre(0x8000, kOk, 0xC000));
}

}  // namespace
}  // namespace magpie::flashed
