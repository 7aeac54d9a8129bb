// Puts firmware written against magpie.h behind core/port.h, alike on the host and on the chip.
//
// A port defines `running`, and magpie.h's random, log, count, state and fail. calls.cpp has the others.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>

#include "c/program.h"
#include "core/config.h"
#include "core/flash_record.h"
#include "core/port.h"
#include "core/timers.h"

namespace magpie::c {

class Adapter : public core::Firmware {
 public:
  static constexpr std::size_t kStagedBytes = 1280;

  /// `settings` has a value for each declaration, or is empty to take the declared ones. It and `program`
  /// must outlive this. The program's variables are not touched before the boot event.
  Adapter(const Program& program, const core::Config& config, std::span<const std::int64_t> settings = {});

  void handle(const core::Event& event, core::Commands& commands) override;
  [[nodiscard]] core::Status status() const override { return status_; }
  [[nodiscard]] std::optional<core::NetworkTime> network_time(core::LocalTime now) const override;

  // For the calls of magpie.h, during an event.
  [[nodiscard]] const magpie_config& config() const { return config_; }
  [[nodiscard]] core::Commands& commands() const { return *commands_; }
  [[nodiscard]] core::RadioSetup radio() const { return radio_; }
  void set_channel(std::uint8_t channel) { channel_ = channel; }
  void set_power(core::Dbm power) { power_ = power; }
  /// Copies a long packet, which the firmware may change before it is sent.
  std::span<const std::uint8_t> packet_copy(std::span<const std::uint8_t> bytes);
  void show(const core::Status& status, core::Duration time_offset);
  void set_timer(std::size_t timer, core::LocalTime at) { timers_.set(timer, at); }
  void deliver(const core::Delivery& delivery);
  /// Copies the command's bytes, which the firmware may change before they are written.
  void store_copy(core::StorageCommand command);

  /// For an emulator's checkpoints.
  void archive(auto& archive) {
    archive(channel_, power_, timers_, watch_above_, watch_below_, listen_, sense_flicker_, staged_size_,
            status_, time_offset_, backup_, flash_, staged_);
  }

 private:
  void boot(const core::Event& event);
  /// Fills in which request the event answers, and withdraws that one.
  void renew_requests(magpie_event& event);
  void save_variables(bool backup_lost);
  void store(const core::StorageCommand& command);

  const Program* program_;
  core::Commands* commands_ = nullptr;
  core::Timers<MAGPIE_WAIT_TIMER_ + 1> timers_;
  std::optional<core::Millivolts> watch_above_, watch_below_;
  std::optional<core::WakePattern> listen_;
  bool sense_flicker_ = false;
  std::uint8_t channel_ = 0;
  std::optional<core::Dbm> power_;
  std::size_t staged_size_ = 0;
  core::Status status_;
  core::Duration time_offset_;
  magpie_config config_;
  core::RadioSetup radio_;
  std::span<const std::int64_t> settings_;

  // What storage holds of the kept variables, once the commands so far have run.
  std::array<std::uint8_t, core::kBackupBytes> backup_{};
  core::FlashRecord flash_{core::kFlashPages - 2};
  std::array<std::uint8_t, kStagedBytes> staged_{};
  std::array<std::uint8_t, core::kLongPacketBytes> packet_{};
  std::array<core::Delivery, MAGPIE_DELIVERIES> deliveries_{};  ///< Of the latest event.
};

/// The one whose event is being handled.
Adapter& running();

}  // namespace magpie::c
