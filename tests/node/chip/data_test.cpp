// DMA, CRC, AES and the serial buses.
#include "nucleo.h"

namespace magpie::chip {
namespace {

const std::string kDma = R"(
  #define DMA 0x48700000
  static void dma(int channel, int request, unsigned peripheral, const volatile void* memory, int count, int control) {
    enable(RCC + 0x50, 1); REG(0x48800000 + 4 * channel) = request;
    unsigned base = DMA + 8 + 20 * channel;
    REG(base + 4) = count; REG(base + 8) = peripheral; REG(base + 12) = (unsigned)memory; REG(base) = control | 1 << 7 | 1;
  })";
const std::string kAes = R"(
  #define AES 0x48900000
  static void put(unsigned reg, const unsigned* words) { for (int at = 0; at < 4; ++at) REG(reg + 12 - 4 * at) = words[at]; }
  static void finish(void) { await(AES + 4, 1); REG(AES) |= 1 << 7; }
  static void block(const unsigned* words) { for (int at = 0; at < 4; ++at) REG(AES + 8) = words[at]; finish(); }
  static void take(void) { for (int at = 0; at < 4; ++at) keep(REG(AES + 0xC)); }
  static const unsigned key[] = {0x2b7e1516, 0x28aed2a6, 0xabf71588, 0x09cf4f3c};
  static const unsigned plain[] = {0x6bc1bee2, 0x2e409f96, 0xe93d7e11, 0x7393172a, 0xae2d8a57, 0x1e03ac9c, 0x9eb76fac, 0x45af8e51};
)";

TEST_F(Nucleo, DmaWidensBytesFromFlashAndFlagsAnAddressThatIsNotThere) {
  EXPECT_THAT(results_of(kDma + R"(
    unsigned words[3];
    void on_interrupt(void) { keep(REG(DMA)); REG(DMA + 4) = 0x11; }
    void start(void) {
      interrupt(17); dma(0, 0, (unsigned) "abc", words, 3, 1 << 14 | 2 << 10 | 1 << 6 | 2); pause();
      keep(words[0]); keep(words[2]);
      dma(1, 0, 0x30000000, words, 1, 1 << 14 | 8); stop(); })"),
              ElementsAre(0x7, 'a', 'c', 0x90));
  EXPECT_FALSE(draws(Consumer::dma));
}

TEST_F(Nucleo, TheCrcUnitGivesTheCheckValuesOfThreeStandards) {
  // CRC-32 before its last inversion, CRC-16/XMODEM and CRC-7/MMC, of "123456789".
  EXPECT_THAT(results_of(R"(
    #define CRC 0x48200000
    static void bytes(const char* text) { while (*text) *(volatile char*)CRC = *text++; keep(REG(CRC)); }
    void start(void) {
      enable(RCC + 0x50, 1 << 12);
      REG(CRC + 8) = 1 | 3 << 5 | 1 << 7; REG(CRC) = 0x34333231; *(volatile short*)CRC = 0x3635; bytes("789");
      REG(CRC + 0x10) = 0; REG(CRC + 0x14) = 0x1021; REG(CRC + 8) = 1 | 1 << 3; bytes("123456789");
      REG(CRC + 0x14) = 9; REG(CRC + 8) = 1 | 3 << 3; bytes("123456789"); stop(); })"),
              ElementsAre(~0xCBF43926, 0x31C3, 0x75));
}

// The vectors are those of NIST SP 800-38A, and test case 2 of the GCM specification.
TEST_F(Nucleo, AesDecryptsWithADerivedKeyAndCounts) {
  EXPECT_THAT(results_of(kAes + R"(void start(void) {
    static const unsigned hidden[] = {0x3ad77bb4, 0x0d7a3660, 0xa89ecaf3, 0x2466ef97};
    static const unsigned counter[] = {0xf0f1f2f3, 0xf4f5f6f7, 0xf8f9fafb, 0xfcfdfeff};
    enable(RCC + 0x50, 1 << 20); put(AES + 0x10, key); REG(AES) = 1 << 3 | 1; finish();
    REG(AES) = 2 << 3 | 1; block(hidden); take();
    REG(AES) = 0; put(AES + 0x10, key); put(AES + 0x20, counter); REG(AES) = 2 << 5 | 1;
    block(plain); for (int at = 0; at < 4; ++at) REG(AES + 0xC);
    block(plain + 4); take(); stop(); })"),
              ElementsAre(0x6bc1bee2, 0x2e409f96, 0xe93d7e11, 0x7393172a, 0x9806f66b, 0x7970fdff, 0x8617187b,
                          0xb9fffdff));
}

TEST_F(Nucleo, AesTakesAKeyOf256Bits) {
  EXPECT_THAT(results_of(kAes + R"(void start(void) {
    static const unsigned longer[] = {0x603deb10, 0x15ca71be, 0x2b73aef0, 0x857d7781, 0x1f352c07, 0x3b6108d7, 0x2d9810a3, 0x0914dff4};
    enable(RCC + 0x50, 1 << 20); put(AES + 0x30, longer); put(AES + 0x10, longer + 4); REG(AES) = 1 << 18 | 1;
    block(plain); take(); stop(); })"),
              ElementsAre(0xf3eed1bd, 0xb5d2a03c, 0x064b5a7e, 0x3db181f8));
}

TEST_F(Nucleo, AesChainsBlocksThatDmaBringsAndTakes) {
  EXPECT_THAT(results_of(kDma + kAes + R"(unsigned out[8]; void start(void) {
    static const unsigned vector[] = {0x00010203, 0x04050607, 0x08090a0b, 0x0c0d0e0f};
    enable(RCC + 0x50, 1 << 20); put(AES + 0x10, key); put(AES + 0x20, vector);
    dma(0, 7, AES + 8, plain, 8, 0xA10); dma(1, 6, AES + 0xC, out, 8, 0xA00);
    REG(AES) = 1 << 5 | 3 << 11 | 1; await(DMA, 0x20); keep(out[0]); keep(out[4]); keep(out[7]); stop(); })"),
              ElementsAre(0x7649abac, 0x5086cb9b, 0x917678b2));
}

TEST_F(Nucleo, AesGivesGcmsTextAndTag) {
  EXPECT_THAT(results_of(kAes + R"(void start(void) {
    static const unsigned zeros[4] = {0}, counter[] = {0, 0, 0, 2}, lengths[] = {0, 0, 0, 128};
    enable(RCC + 0x50, 1 << 20); put(AES + 0x20, counter); REG(AES) = 3 << 5 | 1; finish();
    REG(AES) = 3 << 5 | 2 << 13 | 1; block(zeros); take();
    REG(AES) |= 3 << 13; block(lengths); take(); stop(); })"),
              ElementsAre(0x0388dace, 0x60b6a392, 0xf328c2b9, 0x71b2fe78, 0xab6e47d4, 0x2cec13bd, 0xf53a67b2,
                          0x1257bddf));
}

const std::string kTerminal = R"(
  #define UART 0x41004000
  static void terminal(void) {
    crystal(); uart(); REG(0x48000000) |= 2u << 30; REG(0x48000024) = 1 << 28; REG(UART) |= 4;
  })";

TEST_F(Nucleo, TheUartEchoesByDmaAndFlagsAnIdleLine) {
  wiring_.texts = {{.at = 499900us, .text = "hello"}};
  results_of(kDma + kTerminal + R"(char line[16]; void start(void) {
    terminal(); dma(0, 12, UART + 0x24, line, 16, 0); REG(UART + 8) = 3 << 6;
    await(UART + 0x1C, 1 << 4); dma(1, 13, UART + 0x28, line, 16 - REG(DMA + 0xC), 16); stop(); })");
  EXPECT_EQ(printed_, "hello");
}

TEST_F(Nucleo, TheUartOverrunsUnlessItsFifoHasRoomAndSaysWhenTextIsLost) {
  wiring_.texts = {{.at = 10ms, .text = "xyz"}};
  const std::string reader = R"(await(UART + 0x1C, 1 << 4); keep(REG(UART + 0x1C) & 8);
    while (REG(UART + 0x1C) & 1 << 5) keep(REG(UART + 0x24)); stop(); })";
  EXPECT_THAT(results_of(kTerminal + "void start(void) { terminal();" + reader), ElementsAre(8, 'x'));
  EXPECT_THAT(results_of(kTerminal + "void start(void) { terminal(); REG(UART) |= 1 << 29;" + reader),
              ElementsAre(0, 'x', 'y', 'z'));
  results_of("void start(void) { stop(); }");
  EXPECT_THAT(std::exchange(objections_, {}),
              testing::AllOf(testing::SizeIs(3), testing::Each(HasSubstr("is lost"))));
}

TEST_F(Nucleo, TheLpuartWakesItFromDeepstopAtTheEndOfACharacter) {
  wiring_.texts = {{.at = 1s, .to_lpuart = true, .text = "S"}};
  results_of(R"(
    #define LPUART 0x41005000
    void start(void) {
      enable(RCC + 0x58, 1 << 8);
      if (REG(PWRC + 0x10)) { keep(REG(LPUART + 0x24)); stop(); }
      slow_clock(); REG(RCC + 8) |= 1 << 13; REG(0x48000000) |= 2 << 10; REG(0x48000020) = 1 << 20;
      REG(LPUART + 0xC) = 256 * 32768 / 9600; REG(LPUART) = 7 | 1 << 5; REG(PWRC + 8) = 1; deepstop(); })",
             1s + 1ms);
  EXPECT_EQ(board_->state(), BoardModel::State::deepstop);
  EXPECT_TRUE(draws(Consumer::lpuart));
  run_for(1ms);
  EXPECT_THAT(kept(), ElementsAre('S'));
}

TEST_F(Nucleo, AStartBitWakesItThroughItsPinThoughTheUartHasNoClock) {
  wiring_.texts = {{.at = 1s, .to_lpuart = true, .text = "x"}};
  EXPECT_THAT(results_of(R"(void start(void) {
    if (REG(PWRC + 0x38)) { keep(REG(PWRC + 0x38)); stop(); }
    REG(0x48000000) |= 2 << 10; REG(0x48000020) = 1 << 20;
    REG(PWRC + 0x30) = REG(PWRC + 0x34) = 3 << 4; deepstop(); })",
                         1s + 1ms),
              ElementsAre(1 << 5));
  EXPECT_THAT(std::exchange(objections_, {}), ElementsAre(HasSubstr("is lost")));
}

TEST_F(Nucleo, ABusThatNeedsASecondBoardSaysSo) {
  EXPECT_THAT(stop_of("enable(RCC + 0x58, 1 << 23); REG(0x41001000) = 1 | 1 << 3"),
              HasSubstr("I2C2 CR1 (0x41001000) asks for a slave"));
  EXPECT_EQ(stop_of("enable(RCC + 0x58, 1 << 14); REG(0x48100000) = 2 << 12; REG(0x48100020) = 3 << 24;"
                    "REG(0x41007000) = 4 | 1 << 6 | 3 << 8; *(volatile char*)0x4100700C = 0"),
            "");
  EXPECT_THAT(std::exchange(objections_, {}), ElementsAre(HasSubstr("nothing is connected to the SPI bus")));
}

TEST_F(Nucleo, TheRadiosRegulatorMayBeBypassedButItsBufferMustBeAligned) {
  EXPECT_THAT(stop_of("REG(PWRC + 4) |= 1 << 12; radio(0x20000202, 4); REG(RADIO + 0x528) = 1"),
              HasSubstr("DATABUFFER0_PTR must point at a word of RAM, but it is 0x20000202"));
}

TEST_F(Nucleo, AnI2cSensorAnswersAtItsAddressWithItsLatestValues) {
  wiring_.sensors = {{Sensor::Port::i2c2, 0x44}};
  wiring_.values = {{0s, 0, 0x10, {1, 2, 3}}, {100us, 0, 0x12, {9}}};
  // The write is in two parts, and its first byte is loaded before the start, as ST's driver does.
  EXPECT_THAT(results_of(R"(
    #define I2C 0x41001000
    static void finish(void) { await(I2C + 0x18, 1 << 5); keep(REG(I2C + 0x18) & 16); REG(I2C + 0x1C) = 3 << 4; }
    void start(void) {
      enable(RCC + 0x58, 1 << 23); REG(0x48000000) |= 0xA000; REG(0x48000004) = 0xC0; REG(I2C + 0x10) = 0x3F3F; REG(I2C) = 1;
      REG(I2C + 4) = 0x69 * 2 | 1 << 13 | 1 << 25; finish();
      REG(I2C + 0x28) = 0x11; REG(I2C + 4) = 0x88 | 1 << 16 | 1 << 13 | 1 << 24; await(I2C + 0x18, 1 << 7);
      REG(I2C + 4) = 0x88 | 1 << 16 | 1 << 25; await(I2C + 0x18, 2); REG(I2C + 0x28) = 7; finish();
      REG(I2C + 4) = 0x88 | 1 << 16 | 1 << 13; await(I2C + 0x18, 2); REG(I2C + 0x28) = 0x10; await(I2C + 0x18, 1 << 6);
      REG(I2C + 4) = 0x88 | 3 << 16 | 1 << 13 | 1 << 10 | 1 << 25;
      for (int byte = 0; byte < 3; ++byte) { await(I2C + 0x18, 4); keep(REG(I2C + 0x24)); }
      finish(); stop(); })"),
              ElementsAre(16, 0, 1, 7, 9, 0));
}

TEST_F(Nucleo, AnSpiSensorAnswersOnlyWhileItIsSelected) {
  wiring_.sensors = {{Sensor::Port::spi3, 9}};
  wiring_.values = {{0s, 0, 0x0F, {0x33}}};
  EXPECT_THAT(results_of(R"(
    #define SPI 0x41007000
    static unsigned swap(unsigned char byte) {
      *(volatile char*)(SPI + 0xC) = byte; await(SPI + 8, 1); return *(volatile unsigned char*)(SPI + 0xC);
    }
    static void select(void) { REG(0x48000018) = 1 << 9; REG(0x48000028) = 1 << 9; }
    void start(void) {
      enable(RCC + 0x58, 1 << 14); REG(0x48100000) = 2 << 12; REG(0x48100020) = 3 << 24;
      REG(0x48000018) = 1 << 9; REG(0x48000000) |= 1 << 18; REG(SPI + 4) = 0x1700; REG(SPI) = 4 | 1 << 6 | 3 << 8;
      keep(swap(0x8F));
      select(); swap(0x10); swap(0x44);
      select(); swap(0x8F); keep(swap(0)); keep(swap(0)); stop(); })"),
              ElementsAre(0xFF, 0x33, 0x44));
  EXPECT_TRUE(draws(Consumer::spi3));
  EXPECT_THAT(stop_of("enable(RCC + 0x58, 1); REG(0x41002000) = 1 << 6"),
              HasSubstr("SPI CR1 (0x41002000) asks for a slave"));
}

}  // namespace
}  // namespace magpie::chip
