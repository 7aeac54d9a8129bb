#include "magpie/checker.h"

#include <algorithm>

#include "node/archive.h"

namespace magpie::protocols {

MagpieChecker::MagpieChecker(const Context& context)
    : context_(context),
      gate_rule_(context.manifest),
      membership_rules_(context.truth.size(), context.promises),
      time_rule_(context.manifest),
      shared_slot_rule_(context.manifest, context.truth),
      slots_(context.manifest, context.truth, context.reach, context.listener),
      clock_errors_(context.manifest, context.truth),
      histories_(context.truth.size()) {}

void MagpieChecker::check(const node::Record& record) {
  const checker::Promises& promised = context_.promises[record.device];
  const checker::DeviceTruth& device = context_.truth[record.device];
  if (promised.energy_gate) gate_rule_.check(record, context_.violations);
  if (promised.fresh_time) time_rule_.check(record, device, context_.violations);
  shared_slot_rule_.follow(record);
  if (promised.unique_slots) shared_slot_rule_.check(record, context_.violations);
  if (std::holds_alternative<node::record::StatusChange>(record.what)) replaced_ = device.status;
}

void MagpieChecker::observe(const node::Record& record) {
  History& history = histories_[record.device.value];
  if (const auto* frame = std::get_if<node::record::Transmit>(&record.what)) {
    history.sent_data |= frame->slot_data;
  } else if (const auto* commit = std::get_if<node::record::Commit>(&record.what)) {
    if (commit->kind == core::StorageCommand::Kind::program_flash && !commit->torn)
      membership_rules_.flash_programmed(record.device, commit->failed);
  } else if (const auto* change = std::get_if<node::record::StatusChange>(&record.what)) {
    history.had_slot |= change->status.slot != 0;
    if (!context_.truth.is_sink(record.device))
      membership_rules_.check(record.time, record.device, replaced_, context_.truth, context_.violations);
  } else if (const auto* noted = std::get_if<node::record::Noted>(&record.what)) {
    context_.events.alignments += noted->notes.aligned ? 1 : 0;
    context_.events.realignments += noted->notes.realigned ? 1 : 0;
    context_.events.expired_edges += noted->notes.edge_expired ? 1 : 0;
  }
  slots_.observe(record);
  clock_errors_.observe(record);
  if (!formation_ && std::holds_alternative<node::record::StatusChange>(record.what))
    look_for_formation(record);
}

void MagpieChecker::look_for_formation(const node::Record& record) {
  if (slots_.formed()) {
    formation_ = {record.time, forest().edges};
    return;
  }
  // A protocol without a schedule has formed once its tree joins every reporter to a sink.
  const checker::Truth& truth = context_.truth;
  const core::Status& status = truth[record.device].status;
  const auto has_children = [&](NodeId sink) {
    return truth[sink].status.children != core::Status{}.children;
  };
  if ((status.parent == replaced_.parent && status.children == replaced_.children) ||
      std::none_of(context_.reach.sinks().begin(), context_.reach.sinks().end(), has_children)) {
    return;
  }
  if (const checker::ForestShape shape = forest(); shape.components == 1 && shape.edges == truth.reporters())
    formation_ = {record.time, shape.edges};
}

void MagpieChecker::observe(const medium::FrameOutcome& frame) {
  // A slot that carries a packet to a relay is no opportunity for a sink.
  const bool to_a_relay =
      frame.transmit.slot_data && !sends_directly(frame.sender) && medium::arrived(frame.fate) &&
      std::none_of(frame.hearings.begin(), frame.hearings.end(),
                   [&](const medium::Hearing& each) {
                     return medium::arrived(each.fate) && context_.truth.is_sink(each.listener);
                   }) &&
      !context_.reach.reaches_a_sink(frame.sender, frame.transmit.start);
  if (!to_a_relay) slots_.observe(frame);
}

void MagpieChecker::observe(const node::Input& input) {
  time_rule_.observe(input);
  shared_slot_rule_.observe(input);
  if (std::holds_alternative<node::input::CorruptStorage>(input.what))
    membership_rules_.storage_corrupted(input.device);
}

std::optional<bool> MagpieChecker::is_joined(NodeId reporter) const {
  if (!histories_[reporter.value].had_slot) return {};
  const core::Status& status = context_.truth[reporter].status;
  return status.slot != 0 && status.cycle != core::Duration{} && (status.time_valid || status.keeps_time);
}

void MagpieChecker::archive(node::Archive& archive) {
  archive(gate_rule_, membership_rules_, time_rule_, shared_slot_rule_, slots_, clock_errors_, histories_,
          formation_, replaced_);
}

}  // namespace magpie::protocols
