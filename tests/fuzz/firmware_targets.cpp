#include <algorithm>
#include <stdexcept>
#include <vector>

#include "core/backup_record.h"
#include "core/flash_record.h"
#include "core/reporter.h"
#include "core/wire.h"
#include "fuzz/targets.h"
#include "manifest/load.h"
#include "models/storage.h"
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

/// Firmware on the emulated storage, which refuses any command that the chip would.
class Bench {
 public:
  explicit Bench(std::uint8_t choice)
      : device_(chosen_device(choice)), storage_(device_.hardware, 1, device_.config.id) {}

  void store(const core::StorageCommand& command) {
    if (command.kind != core::StorageCommand::Kind::none) storage_.apply(command, storage_.duration(command));
  }
  [[nodiscard]] const node::Storage& storage() const { return storage_; }

  void boot(bool clock_failed) {
    if (device_.config.id == kSinkId) {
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
  void packet(const core::Frame& frame) {
    for (int waits = 0; waits < 8 && window_end_ == core::kNever; ++waits) wait();
    if (std::exchange(window_end_, core::kNever) != core::kNever)
      handle({.kind = EventKind::packet, .frame = frame});
  }
  void set_charge(std::uint8_t charge) { charge_ = charge; }

 private:
  void handle(core::Event event) {
    const int span = device_.config.full.value - device_.config.levels.off.value;
    event.voltage = {
        static_cast<std::uint16_t>(device_.config.levels.off.value + span * charge_ / UINT8_MAX)};
    event.now = event.stamp = now_;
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
    alarm_ = commands.alarm;
    for (const core::StorageCommand& command : commands.storage) store(command);
  }

  manifest::Device device_;
  node::Storage storage_;
  std::shared_ptr<core::Firmware> firmware_;
  core::LocalTime now_{core::seconds(1000)};
  core::LocalTime alarm_ = core::kNever;
  core::LocalTime window_end_ = core::kNever;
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

}  // namespace

void frames(Bytes input) {
  Source source(input);
  Bench bench(source.byte());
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
  Bench bench(source.byte());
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
