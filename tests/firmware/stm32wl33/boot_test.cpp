// One complete image at a time, from reset, against the register-level models.
#include <algorithm>

#include "firmware/stm32wl33/boards.h"
#include "firmware/stm32wl33/ideal_port.h"
#include "firmware/stm32wl33/port_share.h"
#include "stm32wl33/crc16.h"
#include "stm32wl33/sync_word.h"

namespace magpie::chip {
namespace {

using State = BoardModel::State;

/// A frame as the chip's documents lay it out: 40 zero bits, sync, payload, and CRC with its high byte first.
AirFrame wake_frame(const core::RadioCommand& command, Nanos start) {
  std::vector<std::uint8_t> bytes(5, 0);
  const auto append = [&](std::uint16_t word) {
    bytes.push_back(static_cast<std::uint8_t>(word / 256));
    bytes.push_back(static_cast<std::uint8_t>(word % 256));
  };
  const auto payload = std::span{command.frame.bytes}.first(8);
  append(sync_word(command.pattern));
  bytes.insert(bytes.end(), payload.begin(), payload.end());
  append(crc16(payload));
  const AirFormat format{.symbols_per_second = 2000,
                         .on_off_keyed = true,
                         .manchester = true,
                         .coding = AirFormat::Coding::manchester};
  return {start, start + 136ms, format, bytes};
}

void clear_failure_flag(Am1805Model& clock) {
  clock.start_transfer(false);
  clock.write(0x1D);
  clock.write(0);
}

TEST(Boot, EachImageStartsTheClockReadsItAndSleepsUntilItsAlarm) {
  for (const int id : {0, 1}) {
    Bench bench;
    const Device device(bench, static_cast<std::uint16_t>(id), 2);
    device.board.clock.set_time(1000h);
    device.board.power_on();
    bench.run_for(OscillatorModel::kSlowCrystalStartUp);
    ASSERT_TRUE(run_to(bench, 1s, 100us, [&] { return device.board.clock.time_reads > 0; }));
    EXPECT_LE(device.board.running_time, test::kPortsShareOfABoot);
    ASSERT_TRUE(run_to(bench, 1s, 1ms, [&] { return device.board.state() == State::deepstop; }));
    EXPECT_LT(device.board.clock.time(), bench.now()) << "a failed clock starts again from zero";

    const std::uint32_t events = device.diagnostics().events;
    bench.run_for(1min);
    EXPECT_GE(device.board.wake_ups, 14);
    EXPECT_EQ(device.board.resets, 0);
    EXPECT_GE(device.diagnostics().events, events) << "RAM outlasts DEEPSTOP";
    EXPECT_EQ(device.log().size(), id == 0 ? 1 : 0) << "only a sink prints, and it booted once";
  }
}

// The host's core says what the bytes and the times must be, so this holds whatever the protocol becomes.
TEST(Boot, AReporterWokenFromDeepstopAnswersWithTheHostsBytesAtTheHostsTime) {
  const manifest::Manifest manifest = silicon_manifest(2);
  IdealPort caller(manifest.devices[2].config);
  caller.run_until(10min);
  ASSERT_FALSE(caller.sent.empty());
  const core::RadioCommand beacon = caller.sent.front().command;

  Bench bench;
  const Device device(bench, 1, 2);
  device.board.power_on();
  bench.run_for(1s);
  const Nanos clock_zero = bench.now() - device.board.clock.time();
  IdealPort twin(manifest.devices[1].config);
  const auto answered = [&] {
    return !twin.sent.empty() && twin.sent.back().command.pattern != beacon.pattern;
  };

  // Each frame wakes the chip in the middle of a hundredth, so that both sides read the same time.
  const auto latency = std::chrono::duration_cast<IdealPort::Micros>(136ms + manifest.hardware.wur_response);
  for (IdealPort::Micros wake = 2005ms; wake < 10min && !answered(); wake += 100ms) {
    twin.run_until(wake - latency - 20ms);
    const bool was_listening = twin.listening() == beacon.pattern;
    const std::size_t sent = twin.sent.size();
    twin.run_until(wake);
    if (!was_listening || twin.listening() != beacon.pattern || twin.sent.size() != sent) continue;
    bench.run_until(clock_zero + wake - latency);
    bench.transmit(wake_frame(beacon, bench.now()));
    bench.run_until(clock_zero + wake - 1ms);
    const bool asleep = device.board.state() == State::deepstop;
    bench.run_for(1200us);
    EXPECT_TRUE(asleep && device.board.state() == State::running);
    twin.wake(beacon.frame);
    for (; !answered() && wake < 10min && twin.sent.size() == sent; wake += 100ms) twin.run_until(wake);
    wake += 300ms;
  }
  ASSERT_TRUE(answered());
  bench.run_until(clock_zero + twin.sent.back().start + 150ms);

  ASSERT_EQ(device.board.radio.sent.size(), twin.sent.size());
  for (std::size_t index = 0; index < twin.sent.size(); ++index) {
    const AirFrame expected = wake_frame(twin.sent[index].command, clock_zero + twin.sent[index].start);
    const AirFrame& actual = device.board.radio.sent[index];
    EXPECT_EQ(actual.bytes, expected.bytes);
    EXPECT_EQ(actual.format, expected.format);
    EXPECT_LT(std::chrono::abs(actual.start - expected.start), 500us);
    EXPECT_EQ(actual.end - actual.start, manifest.hardware.wur_airtime);
  }
}

TEST(Boot, TheRadioStartsWithinThePortsShareOfAnEventOrIsCountedLate) {
  for (const Nanos delay : {Nanos{test::kPortsShareOfAnEvent}, Nanos{1ms}}) {
    Bench bench;
    const Device device(bench, 1, 2, {fmt::format("hardware.event_time={}ns", delay.count())});
    device.board.power_on();
    ASSERT_TRUE(run_to(bench, 10min, 1s, [&] { return !device.board.radio.sent.empty(); }));
    EXPECT_EQ(device.diagnostics().late_radio_commands > 0, delay == 1ms);
  }
}

TEST(Boot, OnlyAWholeFrameWithItsOwnPatternWakesTheSink) {
  Bench bench;
  const Device sink(bench, 0, 2);
  sink.board.power_on();
  bench.run_for(1s);
  const auto wakes = [&](AirFrame frame) {
    frame.end = (frame.start = bench.now()) + 136ms;
    bench.transmit(frame);
    bench.run_for(140ms);
    return run_to(bench, 2ms, 50us, [&] { return sink.board.bus.is_set(PWRC::IWUF::WLPAWURF); });
  };
  // Its address is zero, which must not be taken for more of the preamble.
  const AirFrame own = wake_frame({.pattern = {0}, .frame = {{0xFF, 2, 3, 4, 5, 6, 7, 8}, 8}}, {});
  AirFrame garbled = own;
  garbled.bytes[9] ^= 1U;
  EXPECT_FALSE(wakes(garbled));
  EXPECT_FALSE(wakes(wake_frame({.pattern = {1}}, {})));
  EXPECT_TRUE(wakes(own));
  bench.run_for(20ms);
  EXPECT_TRUE(wakes(own)) << "the receiver is enabled again";
}

TEST(Boot, TheAdcFindsThatTheStoreHasRecharged) {
  Bench bench;
  const Device device(bench, 1, 2);
  const core::Thresholds levels = silicon_manifest(2).devices[1].config.levels;
  // The model's gain error alone would lift this above the level.
  device.board.adc.supply_millivolts = levels.wur_1x.value - 10U;
  device.board.power_on();
  bench.run_for(2min);
  EXPECT_TRUE(device.board.radio.sent.empty());
  EXPECT_EQ(device.board.bus.get(LPAWUR::RF_CONFIG::ED_ICAL), (levels.wur_1x.value - 10U - 1750) / 250);

  const std::uint32_t events = device.diagnostics().events;
  device.board.adc.supply_millivolts = 3600;
  bench.run_for(510ms);
  EXPECT_GT(device.diagnostics().events, events);
  EXPECT_EQ(device.board.bus.get(LPAWUR::RF_CONFIG::ED_ICAL), 7);
  EXPECT_TRUE(run_to(bench, 10min, 1s, [&] { return !device.board.radio.sent.empty(); }));
}

TEST(Boot, TheTimeIsRightAtEveryPhaseOfARolloverIntoALeapDay) {
  using namespace std::chrono;
  const Nanos midnight = sys_days{2028y / 2 / 29} - sys_days{2000y / 1 / 1};
  Bench bench;
  const Device sink(bench, 0, 2);
  clear_failure_flag(sink.board.clock);
  int before_midnight = 0;
  constexpr int kBoots = 100;
  for (int boot = 0; boot < kBoots; ++boot) {
    sink.board.power_on();
    ASSERT_TRUE(run_to(bench, 1s, 100us, [&] { return sink.board.bus.is_set(RCC::APB1ENR::I2C1EN); }));
    sink.board.clock.set_time(midnight - 3ms - 120us * boot);
    bench.run_for(60ms);
    sink.board.power_off();
    const board::LogEntry entry = sink.log().at(static_cast<std::size_t>(boot));
    EXPECT_FALSE(entry.clock_failed);
    EXPECT_LE(abs(entry.time - midnight), 10ms) << entry.time.count();
    if (entry.time < midnight) ++before_midnight;
  }
  EXPECT_TRUE(before_midnight > 0 && before_midnight < kBoots) << "the boots must straddle the rollover";
}

TEST(Boot, AClockThatFailsWhileRunningRestartsTheImageWithTheFlagSet) {
  for (const Nanos stopped_for : {Nanos{1ms}, Nanos{40s}}) {
    Bench bench;
    const Device sink(bench, 0, 2);
    clear_failure_flag(sink.board.clock);
    sink.board.clock.set_time(1h);
    sink.board.power_on();
    bench.run_for(1s);
    sink.board.clock.run_crystal(false);
    bench.run_for(stopped_for);
    sink.board.clock.run_crystal(true);
    bench.run_for(5s);

    // While the crystal stands, the flag comes straight back, and the image tries once more.
    ASSERT_EQ(sink.log().size(), stopped_for > 32s ? 3 : 2);
    EXPECT_FALSE(sink.log()[0].clock_failed);
    EXPECT_TRUE(sink.log()[1].clock_failed);
    EXPECT_LT(sink.log()[1].time, 1s);
    EXPECT_EQ(sink.board.watchdog_resets, stopped_for > 32s ? 1 : 0);
  }
}

TEST(Boot, ABrownoutInTheMiddleOfAnI2cReadDoesNotJamTheBus) {
  Bench bench;
  const Device sink(bench, 0, 2);
  sink.board.power_on();
  ASSERT_TRUE(run_to(bench, 1s, 10us, [&] { return sink.board.i2c.reading(); }));
  sink.board.power_off();
  sink.board.power_on();
  bench.run_for(1s);
  EXPECT_EQ(sink.log().size(), 1);
  EXPECT_EQ(sink.board.resets, 0);
}

TEST(Boot, AWornPageIsFoundByReadingItBack) {
  Bench bench;
  const Device worn(bench, 1, 2);
  const Device other(bench, 2, 2);
  worn.board.flash.erases.fill(worn.board.flash.endurance + 1);
  worn.board.power_on();
  bench.run_for(1337ms);
  other.board.power_on();
  EXPECT_TRUE(run_to(bench, 1h, 5s, [&] { return worn.diagnostics().flash_failures > 0; }));
  EXPECT_EQ(other.diagnostics().flash_failures, 0);
}

TEST(Boot, AFlashRecordFullOfRubbishIsErased) {
  Bench bench;
  const Device device(bench, 1, 2);
  const std::span<std::uint8_t> flash_record = device.board.cortex.memory(kRecordsStart, core::kFlashBytes);
  std::ranges::fill(flash_record, 0x5A);
  device.board.power_on();
  bench.run_for(10s);
  EXPECT_GE(device.board.flash.pages_erased, 1);
  EXPECT_GE(std::ranges::count(flash_record, 0xFF), core::kFlashPageBytes / 2);
  EXPECT_EQ(device.diagnostics().flash_failures, 0);
}

void expect_quiet_failure(Bench& bench, const Device& device, Fault fault) {
  device.board.power_on();
  bench.run_for(fault == Fault::slow_crystal ? 125s : 105s);
  EXPECT_EQ(device.diagnostics().fault, fault);
  EXPECT_EQ(device.board.state(), State::deepstop);
  EXPECT_EQ(device.board.watchdog_resets, 3) << "it keeps trying";
  EXPECT_LT(device.board.running_time, 300ms);
}

TEST(BrokenHardware, WhatTheImageCannotRunWithoutEndsInSleepAndANamedFault) {
  const std::vector<std::pair<Field, Fault>> cases{
      {PWRC::SR2::SMPSRDY, Fault::regulator}, {RCC::CR::LSERDY, Fault::slow_crystal},
      {I2C1::ISR::TXIS, Fault::clock_bus},    {I2C1::ISR::TC, Fault::clock_bus},
      {I2C1::ISR::RXNE, Fault::clock_bus},    {I2C1::ISR::STOPF, Fault::clock_bus},
      {ADC::IRQ_STATUS::EODS_IRQ, Fault::adc}};
  for (const auto& [flag, fault] : cases) {
    SCOPED_TRACE(fmt::format("bit {} at {:#x}", flag.shift, flag.address));
    Bench bench;
    const Device device(bench, 1, 2);
    device.board.bus.stall(flag);
    expect_quiet_failure(bench, device, fault);
  }
}

TEST(BrokenHardware, SoDoAMissingClockAndADamagedProvisioningRecord) {
  for (const Fault fault : {Fault::clock_bus, Fault::unprovisioned}) {
    Bench bench;
    const Device device(bench, 1, 2);
    device.board.clock.present = fault != Fault::clock_bus;
    if (fault == Fault::unprovisioned) device.board.cortex.memory(kProvisioningStart + 40, 1)[0] ^= 1U;
    expect_quiet_failure(bench, device, fault);
  }
}

TEST(BrokenHardware, ADeadRadioFlashOrUartIsCountedAndTheImageRunsOn) {
  struct Case {
    Field flag;
    std::uint32_t Diagnostics::*count;
    std::uint16_t id;
  };
  const std::vector<Case> cases{{RCC::CR::HSERDY, &Diagnostics::radio_failures, 1},
                                {RCC::CR::HSIPLLRDY, &Diagnostics::radio_failures, 1},
                                {STATUS::RFSEQ_IRQ_STATUS::TX_DONE_F, &Diagnostics::radio_failures, 1},
                                {FLASH_CTRL::IRQRAW::CMDDONE_RIS, &Diagnostics::flash_failures, 1},
                                {USART::ISR::TXE_TXFNF, &Diagnostics::uart_failures, 0},
                                {USART::ISR::TC, &Diagnostics::uart_failures, 0}};
  for (const Case& broken : cases) {
    SCOPED_TRACE(fmt::format("bit {} at {:#x}", broken.flag.shift, broken.flag.address));
    Bench bench;
    const Device device(bench, broken.id, 2);
    std::ranges::fill(device.board.cortex.memory(kRecordsStart, core::kFlashBytes), 0x5A);
    device.board.bus.stall(broken.flag);
    device.board.power_on();
    bench.run_for(1s);
    EXPECT_TRUE(run_to(bench, 10min, 1s, [&] { return device.diagnostics().*broken.count > 0; }));
    EXPECT_TRUE(run_to(bench, 1s, 1ms, [&] { return device.board.state() == State::deepstop; }));
    EXPECT_EQ(device.board.resets, 0);
    EXPECT_LT(device.board.longest_run, 250ms);
  }
}

}  // namespace
}  // namespace magpie::chip
