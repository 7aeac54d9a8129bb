// What a board does, as records for the medium, the checker and the log.
#include <fmt/core.h>

#include <algorithm>
#include <cstring>
#include <utility>

#include "flashed/air.h"
#include "flashed/controller.h"
#include "flashed/gdb_server.h"
#include "node/remarks.h"
#include "stm32wl33/memory_map.h"
#include "stm32wl33/observer.h"

namespace magpie::flashed {
namespace {

namespace notice = chip::notice;
namespace record = node::record;
using RemarkKind = record::Remark::Kind;

constexpr std::size_t kLongestLine = 400;

void remark(node::Baton& baton, RemarkKind kind, std::string_view text, std::uint32_t number = 0) {
  std::vector<record::Remark> pieces;
  node::add_remark(pieces, kind, text, number);
  for (const record::Remark& piece : pieces) baton.record(piece);
}

void count_and_log(node::Baton& baton, std::string_view counter, std::string_view line) {
  remark(baton, RemarkKind::count, counter, 1);
  remark(baton, RemarkKind::log, line);
}

/// The checker looks devices up by these.
bool is_possible(const stm32wl33::Observation& seen, std::size_t devices) {
  const core::Status& status = seen.status;
  const NodeId highest =
      std::max({status.root, status.parent, status.issuer, std::ranges::max(status.children)});
  return highest.value < devices && status.parent_edge <= core::EdgeState::suspect &&
         status.cycle >= core::Duration{} && status.cycle < core::seconds(1'000'000'000) &&
         static_cast<std::size_t>(seen.drop.cause) < core::kDropCauses;
}

}  // namespace

void Controller::take_notices(Baton& baton) {
  for (const chip::Notice& each : std::exchange(board_.bus.notices, {}))
    std::visit([&, this](const auto& seen) { this->take(seen, baton); }, each);
}

void Controller::take(const notice::Doubt& doubt, Baton& baton) {
  if (!doubts_.insert(doubt.what).second) return;
  count_and_log(baton, "doubts",
                fmt::format("doubt: {}, near pc {:#x}", doubt.what, board_.cortex.instruction_address()));
}

void Controller::take(const notice::HardFault& fault, Baton& baton) const {
  count_and_log(baton, "hard faults", "hard fault: " + fault.cause);
  if (GdbServer* debugger = constants_->program.debugger) debugger->on_fault(fault.cause);
}

void Controller::take(const notice::Reset& reset, Baton& baton) {
  constexpr std::array kCauses{"power", "software", "watchdog", "lock-up"};
  const char* cause = kCauses[static_cast<std::size_t>(reset.cause)];
  end_line(baton);
  count_and_log(baton, fmt::format("{} resets", cause), fmt::format("{} reset {}", cause, reset.detail));
  session_ = {};
  for (const PowerKind kind : {PowerKind::reset, PowerKind::boot})
    baton.record(record::PowerChange{kind, voltage_known(baton)});
}

core::Millivolts Controller::voltage_known(const Baton& baton) const {
  // The port decides on what it last measured.
  if (!constants_->program.record) return baton.energy.voltage;
  return {static_cast<std::uint16_t>(board_.adc.measured_millivolts)};
}

void Controller::take(const notice::Sending& sending, Baton& baton) {
  const Nanos shortest = shortest_frame(constants_->program.record.has_value());
  const std::uint32_t pc = board_.cortex.instruction_address();
  record::Transmit transmit;
  try {
    transmit = to_medium(sending.frame);
    if (transmit.end - transmit.start < shortest)
      throw chip::Violation(fmt::format("frames of under {} us are not modelled", shortest.count() / 1000));
  } catch (const chip::Violation& violation) {
    throw chip::Violation(fmt::format("{}, at pc {:#x}", violation.what(), pc));
  }
  transmit.voltage = voltage_known(baton);
  transmit.slot_data = session_.slot_data;
  baton.record(transmit);
}

void Controller::take(const notice::WindowOpened& window, Baton& baton) {
  baton.record(record::Receive{baton.now, TrueTime{window.end}, voltage_known(baton), session_.slot_data,
                               format_tag(window.format)});
}

void Controller::take(const notice::RadioAborted& /*abort*/, Baton& baton) const {
  baton.record(
      record::Receive{.start = baton.now, .end = baton.now, .voltage = voltage_known(baton), .aborts = true});
}

void Controller::take(const notice::Printed& printed, Baton& baton) {
  const char letter = printed.character;
  const bool ends = letter == '\n' || letter == '\r';
  if (!ends) session_.line += (letter >= ' ' && letter <= '~') || letter == '\t' ? letter : '?';
  if (ends || session_.line.size() == kLongestLine) end_line(baton);
}

void Controller::end_line(Baton& baton) {
  const std::string line = std::exchange(session_.line, {});
  if (line.empty()) return;
  remark(baton, RemarkKind::log, line);
  if (const auto& host = constants_->program.host) {
    if (const auto reception = host(line)) baton.record(record::Delivered{*reception});
  }
}

void Controller::set_sensor() {
  board_.adc.sensor_millivolts = static_cast<std::uint32_t>(sensor_.below(3600));
}

void Controller::take(const notice::Sensed& sensed, Baton& baton) {
  baton.record(record::SensorRead{sensed.millivolts});
  set_sensor();
}

void Controller::take(const notice::WriteBegan& write, Baton& baton) {
  if (const auto fraction = std::exchange(cut_fraction_, {})) {
    const Nanos part{static_cast<std::int64_t>(static_cast<double>(write.length.count()) * *fraction)};
    cut_at_ = baton.now + std::clamp(part, Nanos{}, write.length - Nanos{1});
  }
}

void Controller::take(const notice::Stored& stored, Baton& baton) {
  using Kind = core::StorageCommand::Kind;
  const bool in_flash = stored.kind == Kind::program_flash || stored.kind == Kind::erase_flash;
  const std::uint32_t offset = stored.place - (in_flash ? stm32wl33::kRecordsStart : 0);
  std::uint64_t hash = 0;
  for (std::size_t index = 0; index < stored.bytes.size(); ++index) {
    hash = hash * 257 + stored.bytes[index];
    if (stored.kind == Kind::program_flash && offset + index < core::kFlashBytes)
      records_written_.set(offset + index);
  }
  baton.record(record::Commit{stored.kind, static_cast<std::uint16_t>(offset),
                              static_cast<std::uint16_t>(stored.bytes.size()), hash, stored.torn,
                              stored.kind == Kind::program_flash && !stored.torn && stored.bytes.empty()});
}

void Controller::take(const notice::Hint& /*hint*/, Baton& baton) {
  using stm32wl33::Observation;
  const auto& registers = board_.cortex.context.r;
  if (registers[0] >> 8U != Observation::kKey >> 8U) return;
  const auto bytes = board_.cortex.view(registers[1], sizeof(Observation));
  if (registers[0] != Observation::kKey || registers[2] != sizeof(Observation) || bytes.empty()) {
    take(notice::Doubt{"the image is of another version, whose status the checker cannot see"}, baton);
    return;
  }
  Observation seen;
  std::memcpy(static_cast<void*>(&seen), bytes.data(), sizeof(seen));
  chip::require(is_possible(seen, constants_->program.devices), "it shows a status that no device can have");

  if (seen.has_notes) {
    session_.slot_data = seen.notes.slot_data;
    session_.wake_ups = board_.wake_ups;
    seen.notes.slot_data = false;
    if (seen.notes.reading_dropped && seen.drop.count == 0) seen.drop.count = 1;
    if (seen.notes != core::Notes{} || seen.drop.count != 0)
      baton.record(record::Noted{seen.notes, seen.drop});
  }
  if (seen.has_status && !seen.status.unsaved && seen.status != published_) {
    published_ = seen.status;
    baton.record(record::StatusChange{published_});
  }
  if (seen.has_notes) report_low_store(seen.watches_above, baton);
}

void Controller::report_low_store(bool watches_above, Baton& baton) {
  const bool low = voltage_known(baton) < constants_->levels.wur_2x;
  // A boot leaves the checker with the same doubt about the store.
  if (!std::exchange(session_.observed, true)) session_.awaits_charge = true;
  if (published_.cycle == core::Duration{}) return;
  const bool waits = low && watches_above;
  if (std::exchange(session_.awaits_charge, waits) != waits || low != waits)
    baton.record(record::LowStore{waits});
}

void Controller::fail(std::string_view why, Baton& baton) {
  failed_ = true;
  baton.now = TrueTime{board_.bus.now()};
  if (GdbServer* debugger = constants_->program.debugger) debugger->on_failure(board_, why);
  remark(baton, RemarkKind::failure,
         fmt::format("device {} stopped at {:.6f} s, running {}: {}", baton.device.value,
                     to_seconds(baton.now), constants_->program.name, why),
         baton.device.value);
}

}  // namespace magpie::flashed
