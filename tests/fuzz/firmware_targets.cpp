#include <algorithm>
#include <stdexcept>
#include <vector>

#include "building/reporter.h"
#include "core/backup_record.h"
#include "core/flash_record.h"
#include "core/reporter.h"
#include "core/wire.h"
#include "fuzz/targets.h"
#include "manifest/load.h"
#include "models/storage.h"
#include "node/transceiver.h"
#include "sink/building_sink.h"
#include "sink/sink.h"

namespace magpie::fuzz {
namespace {

using core::EventKind;

/// Hands out the input piece by piece, and zeros once it is used up.
class Source {
 public:
  explicit Source(Bytes bytes) : rest_(bytes) {}
  [[nodiscard]] bool empty() const { return rest_.empty(); }
  Bytes take(std::size_t count) {
    const Bytes taken = rest_.first(std::min(count, rest_.size()));
    rest_ = rest_.subspan(taken.size());
    return taken;
  }
  std::uint8_t byte() { return empty() ? 0 : take(1)[0]; }
  void fill(std::span<std::uint8_t> target) {
    const Bytes taken = take(target.size());
    std::copy(taken.begin(), taken.end(), target.begin());
  }

 private:
  Bytes rest_;
};

void require(bool holds, const char* what) {
  if (!holds) throw std::logic_error(what);
}

/// The sink, the root or another reporter, with or without each extension.
manifest::Device chosen_device(std::uint8_t choice) {
  static const manifest::Manifest kNetwork = manifest::load_text("{duration: 1s, reporters: 3}");
  manifest::Device device = kNetwork.devices[choice % 4];
  device.config.extensions = {(choice & 4U) != 0, (choice & 8U) != 0, (choice & 16U) != 0};
  return device;
}

/// The sink, a planned reporter or an added one.
manifest::Device building_device(std::uint8_t choice) {
  static const manifest::Manifest kNetwork = manifest::load_text(R"({duration: 1s, reporters: 3,
      hardware: {profile: silicon}, reporting: {every: 1min, alarms: {mean_interval: 1h, within: 10s}},
      protocol: {extensions: all, planned: 2}})");
  manifest::Device device = kNetwork.devices[choice % 4];
  device.config.site.duty_cycle_ppm = (choice & 4U) != 0 ? 10'000 : 0;
  device.config.further_values = choice / 8 % 4;
  device.config.radio.long_packets = device.config.further_values > 0;
  return device;
}

/// Firmware on the emulated storage, which refuses any command that the chip would.
class Bench {
 public:
  explicit Bench(manifest::Device device)
      : device_(std::move(device)), storage_(device_.hardware, 1, device_.config.id) {}

  void store(const core::StorageCommand& command) {
    if (command.kind != core::StorageCommand::Kind::none) storage_.apply(command, storage_.duration(command));
  }
  [[nodiscard]] const node::Storage& storage() const { return storage_; }

  void boot(bool clock_failed) {
    if (device_.config.extensions.building && device_.config.is_sink()) {
      firmware_ = std::make_shared<sink::BuildingSink>(device_.config);
    } else if (device_.config.extensions.building) {
      firmware_ = std::make_shared<building::Reporter>(device_.config);
    } else if (device_.config.id == kSinkId) {
      firmware_ = std::make_shared<sink::Sink>(device_.config);
    } else {
      firmware_ = std::make_shared<core::Reporter>(device_.config);
    }
    window_end_ = core::kNever;
    if (clock_failed) now_ = {};
    handle({.kind = EventKind::boot,
            .clock_failed = clock_failed,
            .backup = storage_.backup(),
            .flash = storage_.flash()});
  }

  /// On to the next alarm or timeout, or a second on if there is none.
  void wait() {
    const core::LocalTime next = std::min(alarm_, window_end_);
    now_ = next < core::kNever ? std::clamp(next, now_, now_ + core::seconds(3600)) : now_ + core::seconds(1);
    if (next > now_) return;
    const bool timed_out = window_end_ <= alarm_;
    if (timed_out) window_end_ = core::kNever;
    handle({.kind = timed_out ? EventKind::timeout : EventKind::alarm});
  }
  void wake(const core::Frame& frame) { handle({.kind = EventKind::wake, .frame = frame}); }
  void await_window() {
    for (int waits = 0; waits < 8 && window_end_ == core::kNever; ++waits) wait();
  }
  void packet(const core::Frame& frame) {
    await_window();
    if (std::exchange(window_end_, core::kNever) != core::kNever)
      handle({.kind = EventKind::packet, .frame = frame});
  }
  /// A report or a bundle, with any further values.
  void long_packet(const core::Frame& frame, std::span<const std::uint8_t> rest) {
    std::vector<std::uint8_t> bytes(frame.bytes.begin(), frame.bytes.end());
    bytes.insert(bytes.end(), rest.begin(), rest.end());
    await_window();
    if (std::exchange(window_end_, core::kNever) != core::kNever)
      handle({.kind = EventKind::packet, .long_packet = bytes});
  }
  void raise_alarm() { handle({.kind = EventKind::threshold, .sensor_alarm = true}); }
  [[nodiscard]] NodeId id() const { return device_.config.id; }
  [[nodiscard]] const core::Frame& last_sent() const { return last_sent_; }
  void set_charge(std::uint8_t charge) { charge_ = charge; }

 private:
  void handle(core::Event event) {
    const int span = device_.config.full.value - device_.config.levels.off.value;
    event.voltage = {
        static_cast<std::uint16_t>(device_.config.levels.off.value + span * charge_ / UINT8_MAX)};
    event.now = event.stamp = now_;
    event.further.count = device_.config.further_values;
    core::Commands commands;
    firmware_->handle(event, commands);
    static_cast<void>(firmware_->status());

    using Radio = core::RadioCommand::Kind;
    const core::RadioCommand& radio = commands.radio;
    require(radio.kind != Radio::send_wake || radio.frame.size <= core::kWakeFrameBytes,
            "sent too long a frame");
    require(radio.kind != Radio::receive || radio.window >= core::Duration{}, "opened a negative window");
    now_ = now_ + device_.config.action_delay;
    if (radio.kind != Radio::none)
      window_end_ = radio.kind == Radio::receive ? now_ + radio.window : core::kNever;
    if (radio.kind == Radio::send_packet) last_sent_ = node::first_frame_of(radio.bytes());
    alarm_ = commands.alarm;
    for (const core::StorageCommand& command : commands.storage) store(command);
  }

  manifest::Device device_;
  node::Storage storage_;
  std::shared_ptr<core::Firmware> firmware_;
  core::LocalTime now_{core::seconds(1000)};
  core::LocalTime alarm_ = core::kNever;
  core::LocalTime window_end_ = core::kNever;
  core::Frame last_sent_;
  std::uint8_t charge_ = UINT8_MAX;
};

/// Takes a frame, and checks that whatever it decodes to survives being encoded again.
template <typename Message>
core::Frame take_frame(Source& source, std::size_t size, Message (*decode)(const core::Frame&),
                       core::Frame (*encode)(Message)) {
  core::Frame frame{.size = static_cast<std::uint8_t>(size)};
  source.fill(std::span(frame.bytes).first(size));
  const Message message = decode(frame);
  if (message.index() != 0) {
    const core::Frame clean = encode(message);
    require(decode(clean).index() == message.index() && encode(decode(clean)) == clean,
            "a message changed on the wire");
  }
  return frame;
}

/// Takes a frame as that message, if it can be one, and checks that it survives being encoded again.
template <typename Message>
std::optional<Message> take_message(Source& source, const Message& model) {
  core::Frame frame = encode(model);
  const auto type = static_cast<std::uint8_t>(frame.bytes[0] & 7U);
  source.fill(std::span(frame.bytes).first(frame.size));
  frame.bytes[0] = static_cast<std::uint8_t>((frame.bytes[0] & ~7U) | type);
  const std::optional<Message> message = building::decode<Message>(frame);
  if (message) {
    const std::optional<Message> again = building::decode<Message>(encode(*message));
    require(again && encode(*again) == encode(*message), "a message changed on the wire");
  }
  return message;
}

/// No fuzzer would guess the numbers by which a confirmation is known, so it gets them.
void confirm_last_packet(Source& source, Bench& bench) {
  bench.await_window();
  building::Confirmation confirmation = take_message(source, building::Confirmation{}).value();
  confirmation.to = bench.id();
  if (const auto report = building::decode<building::Report>(bench.last_sent()))
    confirmation.first = report->batch.first;
  if (const auto bundle = building::decode<building::Bundle>(bench.last_sent()))
    confirmation.first = bundle->runs[0].batch.first;
  bench.packet(encode(confirmation));
}

void give_further_values(Source& source, Bench& bench) {
  std::optional<building::Bundle> bundle = take_message(source, building::Bundle{});
  if (!bundle) return;
  bundle->to = bench.id();
  // The length that the first byte calls for.
  const std::uint8_t counts = source.byte() & 0x37U;
  const auto& [first, second] = bundle->runs;
  std::vector<std::uint8_t> rest(1U +
                                 2U * (counts % 16 * first.batch.count + counts / 16 * second.batch.count));
  source.fill(rest);
  rest[0] = counts;
  bench.long_packet(encode(*bundle), rest);
}

/// A whole entry of the queue, with any contents. building/reading_log.h has the layout.
std::array<std::uint8_t, building::ReadingLog::kEntryBytes> log_entry(Source& source) {
  std::array<std::uint8_t, building::ReadingLog::kEntryBytes> entry{};
  source.fill(entry);
  entry[3] = std::array<std::uint8_t, 8>{0x41, 0x41, 0xB1, 0xB1, 0xC0, 0xC1, 0x81, 0x83}.at(entry[3] % 8);
  auto check = static_cast<std::uint16_t>(core::crc32(std::span(entry).first(10)));
  if (check >= 0xFF00) check &= 0x7FFFU;
  core::BitWriter(std::span(entry).subspan(10, 2))(check, 16);
  if (entry[12] % 4 != 0) std::fill(entry.begin() + 12, entry.end(), 0xFF);
  return entry;
}

}  // namespace

void building_frames(Bytes input) {
  Source source(input);
  Bench bench(building_device(source.byte()));
  bench.boot(true);
  const auto give = [&](const auto& message) {
    if (message) bench.packet(encode(*message));
  };
  while (!source.empty()) {
    const std::uint8_t step = source.byte();
    switch (step % 16) {
      case 0: bench.wake(encode(take_message(source, building::Hail{}).value())); break;
      case 1: give(take_message(source, building::Answer{})); break;
      case 2: give(take_message(source, building::Report{})); break;
      case 3: give(take_message(source, building::Advert{})); break;
      case 4:
      case 5: confirm_last_packet(source, bench); break;
      case 6:
      case 7: {
        std::optional<building::Bundle> bundle = take_message(source, building::Bundle{});
        if (bundle) bundle->to = bench.id();
        give(bundle);
        break;
      }
      case 8:
        bench.packet(take_frame(source, step / 8 + 1U, core::decode_packet, core::encode_packet));
        break;
      case 9: bench.boot(step >= 128); break;
      case 10: bench.set_charge(source.byte()); break;
      case 11: bench.raise_alarm(); break;
      case 12: give_further_values(source, bench); break;
      default: bench.wait(); break;
    }
  }
}

void building_storage(Bytes input) {
  using Kind = core::StorageCommand::Kind;
  constexpr std::size_t kEntryBytes = building::ReadingLog::kEntryBytes;
  Source source(input);
  Bench bench(building_device(source.byte()));
  std::array records{core::BackupRecord(0, 64), core::BackupRecord(128, 32)};
  while (!source.empty()) {
    const std::uint8_t step = source.byte();
    const auto offset = static_cast<std::uint16_t>((source.byte() * 2U + step / 128U) * kEntryBytes);
    if (step % 4 == 0) {
      core::BackupRecord& record = records.at(step / 4 % 2);
      source.fill(record.payload());
      if (step / 8 % 4 != 0) record.payload()[0] = 1;  // The layout that it knows.
      bench.store(record.write());
    } else if (step % 4 == 1) {
      std::array<std::uint8_t, kEntryBytes> raw{};
      source.fill(raw);
      bench.store({Kind::program_flash, offset, raw});
    } else {
      bench.store({Kind::program_flash, offset, log_entry(source)});
    }
  }
  for (const bool clock_failed : {false, true, false}) {
    bench.boot(clock_failed);
    for (int events = 0; events < 32; ++events) bench.wait();
    confirm_last_packet(source, bench);
  }
}

void frames(Bytes input) {
  Source source(input);
  Bench bench(chosen_device(source.byte()));
  bench.boot(false);
  while (!source.empty()) {
    const std::uint8_t step = source.byte();
    const auto wake_frame = [&](std::size_t size) {
      return take_frame(source, size, core::decode_wake, core::encode_wake);
    };
    const auto packet = [&](std::size_t size) {
      return take_frame(source, size, core::decode_packet, core::encode_packet);
    };
    switch (step % 8) {
      case 0: bench.wake(wake_frame(core::kWakeFrameBytes)); break;
      case 1: bench.wake(wake_frame(step / 8 % (core::kWakeFrameBytes + 1))); break;
      case 2: bench.packet(packet(core::kPacketBytes)); break;
      case 3: bench.packet(packet(step / 8)); break;
      case 4: bench.boot(step >= 128); break;
      case 5: bench.set_charge(source.byte()); break;
      default: bench.wait(); break;
    }
  }
}

void storage(Bytes input) {
  using Kind = core::StorageCommand::Kind;
  Source source(input);
  Bench bench(chosen_device(source.byte()));
  std::array flash_records{core::FlashRecord(), core::FlashRecord(core::kOverflowFirstPage)};
  for (core::FlashRecord& flash_record : flash_records) flash_record.open(bench.storage().flash());
  std::array records{core::BackupRecord(0, core::kReporterCopyBytes),
                     core::BackupRecord(0, sink::ReadingFilter::kOffset / 2),
                     core::BackupRecord(core::kReporterRecordEnd, core::ReadingQueue::kHeaderCopyBytes)};
  while (!source.empty()) {
    const std::uint8_t step = source.byte();
    const std::size_t place = source.byte();
    std::vector<std::uint8_t> raw(std::size_t{step} / 4 * core::kFlashWordBytes);
    core::FlashRecord& flash_record = flash_records.at(step / 4 % flash_records.size());
    core::BackupRecord& record = records.at(place % records.size());
    // No fuzzer would guess a CRC, so half of the steps wrap their bytes in a whole record.
    if (step % 4 == 0) {
      source.fill(record.payload());
      bench.store(record.write());
    } else if (step % 4 == 1 && flash_record.has_room(1)) {
      source.fill(flash_record.payload().first(place));
      bench.store(flash_record.append(place));
    } else if (step % 4 == 2) {
      raw.resize(std::min({raw.size(), core::kBackupBytes - place, core::kMaxBackupWriteBytes}));
      source.fill(raw);
      if (!raw.empty()) bench.store({Kind::write_backup, static_cast<std::uint16_t>(place), raw});
    } else {
      const std::size_t offset = place * core::kFlashBytes / 256;
      raw.resize(std::min(raw.size(), core::kFlashPageBytes - offset % core::kFlashPageBytes));
      source.fill(raw);
      if (!raw.empty()) bench.store({Kind::program_flash, static_cast<std::uint16_t>(offset), raw});
    }
  }
  for (int boots = 0; boots < 2; ++boots) {
    bench.boot(false);
    for (int events = 0; events < 16; ++events) bench.wait();
  }
}

}  // namespace magpie::fuzz
