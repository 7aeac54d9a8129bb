// What a board does, as records for the medium, the checker and the log.
#include <fmt/core.h>

#include <algorithm>
#include <cstring>
#include <utility>

#include "flashed/air.h"
#include "flashed/controller.h"
#include "flashed/gdb_server.h"
#include "flashed/pin_remark.h"
#include "node/remarks.h"
#include "stm32wl33/memory_map.h"
#include "stm32wl33/observer.h"

namespace magpie::flashed {
namespace {

namespace notice = chip::notice;
namespace record = node::record;
using RemarkKind = record::Remark::Kind;

constexpr std::size_t kLongestLine = 400;
/// A prompt has no end of line.
constexpr Nanos kLongestPauseInLine = std::chrono::seconds{1};

void remark(node::Context& context, RemarkKind kind, std::string_view text, std::uint32_t number = 0) {
  std::vector<record::Remark> pieces;
  node::add_remark(pieces, kind, text, number);
  for (const record::Remark& piece : pieces) context.record(piece);
}

void count_and_log(node::Context& context, std::string_view counter, std::string_view line) {
  remark(context, RemarkKind::count, counter, 1);
  remark(context, RemarkKind::log, line);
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

void Controller::take_notices(Context& context) {
  for (const chip::Notice& each : std::exchange(board_.bus.notices, {}))
    std::visit([&, this](const auto& seen) { this->take(seen, context); }, each);
}

void Controller::take(const notice::Doubt& doubt, Context& context) {
  if (!doubts_.insert(doubt.what).second) return;
  count_and_log(context, "doubts",
                fmt::format("doubt: {}, near pc {:#x}", doubt.what, board_.cortex.instruction_address()));
}

void Controller::take(const notice::HardFault& fault, Context& context) const {
  count_and_log(context, "hard faults", "hard fault: " + fault.cause);
  if (GdbServer* debugger = program_.debugger) debugger->on_fault(fault.cause);
}

void Controller::take(const notice::Reset& reset, Context& context) {
  constexpr std::array kCauses{"power", "software", "watchdog", "lock-up"};
  const char* cause = kCauses[static_cast<std::size_t>(reset.cause)];
  end_line(context);
  count_and_log(context, fmt::format("{} resets", cause), fmt::format("{} reset {}", cause, reset.detail));
  session_ = {};
  for (const PowerKind kind : {PowerKind::reset, PowerKind::boot})
    context.record(record::PowerChange{kind, voltage_known(context)});
}

core::Millivolts Controller::voltage_known(const Context& context) const {
  // The port decides on what it last measured.
  if (!program_.record) return context.voltage();
  return {static_cast<std::uint16_t>(board_.adc.measured_millivolts)};
}

void Controller::take(const notice::Sending& sending, Context& context) {
  const std::uint32_t pc = board_.cortex.instruction_address();
  record::Transmit transmit;
  try {
    transmit = to_medium(sending.frame);
    const Nanos shortest =
        shortest_frame(transmit.radio, program_.record.has_value(), hardware_.radio.physical);
    if (transmit.end - transmit.start < shortest)
      throw chip::Violation(fmt::format("frames of under {} us are not modelled", shortest.count() / 1000));
  } catch (const chip::Violation& violation) {
    throw chip::Violation(fmt::format("{}, at pc {:#x}", violation.what(), pc));
  }
  transmit.voltage = voltage_known(context);
  transmit.slot_data = session_.slot_data;
  if (!program_.power_is_exact && transmit.power == node::kUsualPower) transmit.power.reset();
  context.record(transmit);
  if (transmit.radio == node::Radio::wake) return;
  node::for_each_further_frame(payload_of(sending.frame),
                               [&](const core::Frame& more) { context.record(record::MoreBytes{more}); });
}

void Controller::take(const notice::Refilled& refilled, Context& context) {
  chip::require(!refilled.frame.format.bare_manchester(),
                "a wake-up frame whose buffer changes while it is sent is not modelled");
  const auto give = [&](const core::Frame& piece) { context.record(record::MoreBytes{piece}); };
  const std::vector<std::uint8_t> payload = payload_of(refilled.frame);
  give(node::first_frame_of(payload));
  node::for_each_further_frame(payload, give);
}

void Controller::take(const notice::WindowOpened& window, Context& context) {
  record::Receive receive = to_medium(window, context.now());
  receive.voltage = voltage_known(context);
  receive.slot_data = session_.slot_data;
  // The port looks at a window for its own packets only once that has ended.
  if (!program_.record || receive.format != 0) {
    chip::require(!program_.record || hardware_.radio.physical,
                  "an image with the port senses the carrier only on the profile board");
    receive.measure = record::Receive::Measure::changes;
  }
  context.record(receive);
}

void Controller::take(const notice::RadioAborted& /*abort*/, Context& context) const {
  context.record(record::Receive{
      .start = context.now(), .end = context.now(), .voltage = voltage_known(context), .aborts = true});
}

void Controller::take(const notice::Printed& printed, Context& context) {
  const char letter = printed.character;
  const bool ends = letter == '\n' || letter == '\r';
  if (!ends) session_.line += (letter >= ' ' && letter <= '~') || letter == '\t' ? letter : '?';
  if (!program_.record) session_.line_due = context.now() + kLongestPauseInLine;
  if (ends || session_.line.size() == kLongestLine) end_line(context);
}

void Controller::take(const notice::PinChanged& change, Context& context) {
  remark(context, RemarkKind::log,
         fmt::format("pin {} {}", chip::pin_name(change.pin), change.high ? "high" : "low"),
         remark_number(change));
}

void Controller::take(const notice::Waiting& waiting, Context& context) const {
  const std::string function = program_.function_at ? program_.function_at(waiting.pc) : "";
  const std::string place =
      fmt::format("{}at pc {:#x}", function.empty() ? "" : "in " + function + ", ", waiting.pc);
  count_and_log(context, "long waits",
                waiting.polled == 0 ? "long wait: an empty loop with interrupts held off, " + place
                                    : fmt::format("long wait: a loop has polled {} for {} s, {}",
                                                  chip::register_name(waiting.polled),
                                                  to_seconds(chip::WaitWatch::kPatience), place));
}

std::string Controller::log_line(Context& context) {
  session_.line_due = kEndOfTime;
  if (!session_.line.empty()) remark(context, RemarkKind::log, session_.line);
  return std::exchange(session_.line, {});
}

void Controller::end_line(Context& context) {
  const std::string line = log_line(context);
  if (line.empty()) return;
  if (const auto& host = program_.host) {
    if (const auto reception = host(line)) context.record(record::Delivered{*reception});
  }
}

void Controller::set_sensor() {
  board_.adc.sensor_millivolts = static_cast<std::uint32_t>(sensor_.below(3600));
  core::FurtherValues& further = board_.adc.further_millivolts;
  for (std::uint16_t& value : std::span{further.values}.first(further.count))
    value = static_cast<std::uint16_t>(sensor_.below(3600));
}

void Controller::take(const notice::Sensed& sensed, Context& context) {
  context.record(record::SensorRead{sensed.millivolts, board_.adc.further_values()});
  set_sensor();
  if (std::exchange(sensor_alarm_, false)) next_button_change_ = context.now();
}

void Controller::take(const notice::WriteBegan& write, Context& context) {
  if (const auto fraction = std::exchange(cut_fraction_, {})) {
    const Nanos part{static_cast<std::int64_t>(static_cast<double>(write.length.count()) * *fraction)};
    cut_at_ = context.now() + std::clamp(part, Nanos{}, write.length - Nanos{1});
  }
}

void Controller::take(const notice::Stored& stored, Context& context) {
  using Kind = core::StorageCommand::Kind;
  const bool in_flash = stored.kind == Kind::program_flash || stored.kind == Kind::erase_flash;
  const std::uint32_t offset = stored.place - (in_flash ? stm32wl33::kRecordsStart : 0);
  std::uint64_t hash = 0;
  for (std::size_t index = 0; index < stored.bytes.size(); ++index) {
    hash = hash * 257 + stored.bytes[index];
    if (stored.kind == Kind::program_flash && offset + index < core::kFlashBytes)
      records_written_.set(offset + index);
  }
  context.record(record::Commit{stored.kind, static_cast<std::uint16_t>(offset),
                                static_cast<std::uint16_t>(stored.bytes.size()), hash, stored.torn,
                                stored.kind == Kind::program_flash && !stored.torn && stored.bytes.empty()});
}

void Controller::take(const notice::Hint& /*hint*/, Context& context) {
  using stm32wl33::Observation;
  const auto& registers = board_.cortex.context.r;
  if (registers[0] >> 8U != Observation::kKey >> 8U) return;
  if (registers[0] == Observation::kKey && registers[2] == 0) {
    session_.wake_ups = board_.wake_ups;
    return;
  }
  const auto bytes = board_.cortex.view(registers[1], sizeof(Observation));
  if (registers[0] != Observation::kKey || registers[2] != sizeof(Observation) || bytes.empty()) {
    take(notice::Doubt{"the image is of another version, whose status the checker cannot see"}, context);
    return;
  }
  Observation seen;
  std::memcpy(static_cast<void*>(&seen), bytes.data(), sizeof(seen));
  chip::require(is_possible(seen, program_.devices), "it shows a status that no device can have");

  if (seen.has_notes) {
    session_.slot_data = seen.notes.slot_data;
    seen.notes.slot_data = false;
    if (seen.notes.reading_dropped && seen.drop.count == 0) seen.drop.count = 1;
    if (seen.notes != core::Notes{} || seen.drop.count != 0)
      context.record(record::Noted{seen.drop, seen.notes});
  }
  if (seen.has_status && !seen.status.unsaved && seen.status != published_) {
    published_ = seen.status;
    context.record(record::StatusChange{published_});
  }
  if (seen.has_notes) report_low_store(seen.watches_above, context);
}

void Controller::report_low_store(bool watches_above, Context& context) {
  const bool low = voltage_known(context) < levels_.boot;
  // A boot leaves the checker with the same doubt about the store.
  if (!std::exchange(session_.observed, true)) session_.awaits_charge = true;
  if (published_.cycle == core::Duration{}) return;
  const bool waits = low && watches_above;
  if (std::exchange(session_.awaits_charge, waits) != waits || low != waits)
    context.record(record::LowStore{waits});
}

void Controller::fail(std::string_view why, Context& context) {
  failed_ = true;
  context.move_to(TrueTime{board_.bus.now()});
  if (GdbServer* debugger = program_.debugger) debugger->on_failure(board_, why);
  remark(context, RemarkKind::failure,
         fmt::format("device {} stopped at {:.6f} s, running {}: {}", context.device().value,
                     to_seconds(context.now()), program_.name, why),
         context.device().value);
}

}  // namespace magpie::flashed
