// Complete images talking to one another, with nothing between them but the models' radios.
#include <algorithm>
#include <deque>
#include <map>
#include <set>

#include "firmware/stm32wl33/boards.h"

namespace magpie::chip {
namespace {

class ImageNetwork : public testing::Test {
 protected:
  static constexpr std::uint16_t kReporters = 3;

  void form(const std::vector<std::string>& settings = {}) {
    for (std::uint16_t id = 0; id <= kReporters; ++id) {
      Device& device = devices_.emplace_back(bench_, id, kReporters, settings);
      device.board.adc.sensor_millivolts = 700U * id;
      device.board.power_on();
      bench_.run_for(1337ms);
    }
    ASSERT_TRUE(run_to(bench_, 1h, 5s, [&] { return slots_by_source().size() == kReporters; }));
  }

  /// Of the lines since `forget_log`.
  std::map<int, int> slots_by_source() {
    std::map<int, int> counts;
    for (const board::LogEntry& entry : devices_[0].log()) {
      if (entry.reception) ++counts[entry.reception->source.value];
    }
    return counts;
  }

  void forget_log() {
    ASSERT_TRUE(run_to(bench_, 1s, 1ms, [&] { return devices_[0].board.uart.output.ends_with('\n'); }));
    devices_[0].board.uart.output.clear();
  }

  int flash_operations() {
    int total = 0;
    for (const Device& device : devices_)
      total += device.board.flash.words_programmed + device.board.flash.pages_erased;
    return total;
  }

  Bench bench_;
  std::deque<Device> devices_;
  const node::Hardware hardware_ = silicon_manifest(kReporters).hardware;
};

TEST_F(ImageNetwork, FormsAndDeliversEachSensorsReadingsToTheUart) {
  ASSERT_NO_FATAL_FAILURE(form());
  fmt::print("Three images and a sink deliver after {} s\n", bench_.now() / 1s);
  EXPECT_GT(flash_operations(), 0);
  bench_.run_for(30s);
  const int operations = flash_operations();
  std::vector<std::size_t> frames_before;
  for (const Device& device : devices_) frames_before.push_back(device.board.radio.sent.size());
  forget_log();
  bench_.run_for(2min);

  for (std::uint16_t id = 1; id <= kReporters; ++id) {
    int packets = 0;
    for (const AirFrame& frame : std::span{devices_[id].board.radio.sent}.subspan(frames_before[id])) {
      if (frame.format.on_off_keyed) continue;
      ++packets;
      EXPECT_LT(std::chrono::abs(frame.end - frame.start - hardware_.packet_airtime), 5us);
    }
    EXPECT_GE(slots_by_source()[id], std::max(10, packets * 95 / 100));
  }
  for (const board::LogEntry& entry : devices_[0].log()) {
    ASSERT_TRUE(entry.reception);
    EXPECT_NEAR(entry.reception->readings[0].value, 700 * entry.reception->source.value, 1);
  }
  EXPECT_EQ(flash_operations(), operations) << "steady collection writes no flash";

  for (const Device& device : devices_) {
    const Diagnostics seen = device.diagnostics();
    EXPECT_EQ(seen.late_radio_commands + seen.radio_failures + seen.flash_failures + seen.uart_failures, 0);
    EXPECT_EQ(device.board.resets, 0);
    EXPECT_LE(device.stack_used(),
              (device.address("magpie_stack_top") - device.address("magpie_stack_bottom")) / 2);
    fmt::print("{}: {} events, awake {} us for each, stack {} bytes\n",
               board::describe(device.image.provisioning()), seen.events,
               device.board.running_time / seen.events / 1us, device.stack_used());
  }
  // The emulator charges event_time for each event, and nothing for the port's own wake-ups or for a UART.
  for (std::uint16_t id = 1; id <= kReporters; ++id) {
    EXPECT_LE(devices_[id].board.running_time, hardware_.event_time * devices_[id].diagnostics().events);
  }
}

TEST_F(ImageNetwork, EveryDeviceCarriesOnFromItsStorageAfterABrownout) {
  ASSERT_NO_FATAL_FAILURE(form());
  bench_.run_for(30s);
  const int operations = flash_operations();
  forget_log();
  for (const Device& device : devices_) device.board.power_off();
  bench_.run_for(7s);
  for (const Device& device : devices_) device.board.power_on();
  EXPECT_TRUE(run_to(bench_, 30s, 1s, [&] { return slots_by_source().size() == kReporters; }));
  EXPECT_FALSE(devices_[0].log().front().clock_failed);
  EXPECT_EQ(flash_operations(), operations);
}

TEST_F(ImageNetwork, WithTheExtensionsReadingsOutlastASinkOutageAndAreConfirmed) {
  ASSERT_NO_FATAL_FAILURE(form({"protocol.extensions=[reliable, membership, adaptive]"}));
  bench_.run_for(30s);
  const std::size_t sent_before = devices_[2].board.radio.sent.size();
  forget_log();
  bench_.run_for(20s);
  ASSERT_TRUE(
      run_to(bench_, 1s, 1ms, [&] { return devices_[0].board.state() == BoardModel::State::deepstop; }));
  devices_[0].board.power_off();
  bench_.run_for(10s);
  devices_[0].board.power_on();
  bench_.run_for(1min);

  std::set<std::uint32_t> sequences;
  int last_count = 0;
  for (const board::LogEntry& entry : devices_[0].log()) {
    if (!entry.reception || entry.reception->source != NodeId{2}) continue;
    last_count = entry.reception->count;
    for (int index = 0; index < last_count; ++index)
      sequences.insert(entry.reception->readings[index].sequence);
  }
  ASSERT_GE(sequences.size(), (devices_[2].board.radio.sent.size() - sent_before) * 8 / 10);
  EXPECT_EQ(*sequences.rbegin() - *sequences.begin() + 1, sequences.size()) << "none is missing";
  EXPECT_LT(last_count, core::Reception::kMaxReadings)
      << "confirmations must reach it, or its queue would fill";
  for (const Device& device : devices_) EXPECT_EQ(device.diagnostics().late_radio_commands, 0);
}

TEST_F(ImageNetwork, TheSinkConfirmsNothingBeforeItsLineHasLeft) {
  ASSERT_NO_FATAL_FAILURE(form({"protocol.extensions=[reliable]"}));
  bench_.run_for(1min);
  BoardModel& sink = devices_[0].board;
  const auto packets = [&] {
    return std::ranges::count(sink.radio.sent, false,
                              [](const AirFrame& frame) { return frame.format.on_off_keyed; });
  };
  for (int confirmation = 0; confirmation < 3; ++confirmation) {
    const auto before = packets();
    ASSERT_TRUE(run_to(bench_, 1min, 500us, [&] { return packets() > before; }));
    const std::size_t printed = sink.uart.output.size();
    EXPECT_TRUE(sink.uart.output.ends_with('\n'));
    bench_.run_for(100ms);
    EXPECT_EQ(sink.uart.output.size(), printed) << "the line came after its confirmation";
  }
  sink.bus.stall(USART::ISR::TC);
  const auto before = packets();
  bench_.run_for(1min);
  EXPECT_EQ(packets(), before) << "with a broken UART, the reporters must keep their readings";
}

TEST_F(ImageNetwork, AWindowListensOnAfterADamagedPacketAndEndsWithoutItsTimer) {
  ASSERT_NO_FATAL_FAILURE(form());
  const MainRadioModel& radio = devices_[0].board.radio;
  bench_.run_for(30s);
  AirFrame noise = *std::ranges::find(devices_[2].board.radio.sent, false,
                                      [](const AirFrame& frame) { return frame.format.on_off_keyed; });
  noise.damaged = true;
  forget_log();
  for (int slot = 0; slot < 2 * kReporters; ++slot) {
    ASSERT_TRUE(run_to(bench_, 1min, 1ms, [&] { return radio.busy(); }));
    noise.start = bench_.now();
    noise.end = noise.start + hardware_.packet_airtime;
    bench_.transmit(noise);
    bench_.run_for(hardware_.guard * 2);
  }
  EXPECT_EQ(devices_[0].log().size(), 2 * kReporters);

  devices_[0].board.bus.stall(STATUS::RFSEQ_IRQ_STATUS::RX_TIMEOUT_F);
  devices_[0].board.bus.stall(STATUS::RFSEQ_IRQ_STATUS::SABORT_DONE_F);
  devices_[3].board.power_off();
  forget_log();
  bench_.run_for(20s);
  EXPECT_GE(slots_by_source()[1], 3);
  EXPECT_GE(slots_by_source()[2], 3);
  EXPECT_EQ(devices_[0].board.resets, 0);
}

}  // namespace
}  // namespace magpie::chip
