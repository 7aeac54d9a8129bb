#include "magpie/time_rule.h"

#include <fmt/core.h>

#include <algorithm>

#include "core/timing.h"

namespace magpie::protocols {

TimeRule::TimeRule(const manifest::Manifest& manifest) {
  for (const manifest::Device& device : manifest.devices) {
    const node::Hardware& hardware = device.hardware;
    const core::Config& config = device.config;
    Clock& clock = clocks_.emplace_back();
    if (config.time_upkeep)
      clock.age_limit = checker::to_nanos(core::stale_age(config.guard, config.drift_ppm));
    clock.learns_drift = config.extensions.adaptive;
    const Nanos longest_write =
        std::max({hardware.flash_erase_time, hardware.backup_byte_time * std::int64_t{core::kBackupBytes},
                  hardware.flash_word_time * std::int64_t{core::kMaxFlashWriteBytes}});
    const auto writes = static_cast<std::int64_t>(core::Commands{}.storage.size());
    clock.hold_back = 2 * hardware.wur_jitter + hardware.tick + writes * longest_write;
  }
}

void TimeRule::observe(const node::Input& input) {
  Given frame{input.time, input.time};
  if (const auto* wake = std::get_if<node::input::Wake>(&input.what)) {
    if (wake->frame.size == 0) return;
    frame.frame_end = wake->frame_end;
  } else if (!std::holds_alternative<node::input::Packet>(input.what)) {
    return;
  }
  auto& given = clocks_[input.device.value].given;
  std::shift_right(given.begin(), given.end(), 1);
  given.front() = frame;
}

void TimeRule::check(const node::Record& record, const checker::DeviceTruth& device,
                     checker::Violations& violations) {
  if (const auto* frame = std::get_if<node::record::Transmit>(&record.what)) {
    if (frame->slot_data && !device.status.keeps_time) use_time(record.device, frame->start, violations);
  } else if (const auto* window = std::get_if<node::record::Receive>(&record.what)) {
    if (window->slot_data && !device.status.keeps_time) use_time(record.device, window->start, violations);
  } else if (const auto* noted = std::get_if<node::record::Noted>(&record.what)) {
    if (noted->notes.time_taken) take_time(record, violations);
  } else if (std::holds_alternative<node::record::ClockLost>(record.what)) {
    clocks_[record.device.value].lost = record.time;
    clocks_[record.device.value].watching_since.reset();
  }
}

void TimeRule::take_time(const node::Record& record, checker::Violations& violations) {
  Clock& clock = clocks_[record.device.value];
  for (Given& frame : clock.given) {
    if (frame.handed_over <= record.time && record.time - frame.handed_over <= clock.hold_back) {
      clock.taken = frame;
      if (!clock.watching_since) clock.watching_since = frame.frame_end;
      frame = {};
      return;
    }
  }
  violations.add({checker::Rule::fresh_time, record.time, record.device,
                  "took its time from a frame that it never got"});
}

void TimeRule::use_time(NodeId device, TrueTime start, checker::Violations& violations) const {
  const auto report = [&](std::string what) {
    violations.add({checker::Rule::fresh_time, start, device, std::move(what)});
  };
  const Clock& clock = clocks_[device.value];
  if (!clock.taken) {
    report("used a slot without having taken network time");
  } else if (clock.lost && clock.taken->handed_over <= *clock.lost) {
    report(fmt::format("used an offset from before its clock was lost at {:.3f} s", to_seconds(*clock.lost)));
  } else if (clock.age_limit && start - clock.taken->frame_end > clock.allowed_age()) {
    report(fmt::format("used an offset {:.1f} s old; Eq. (3) allows {:.1f} s",
                       to_seconds(start - clock.taken->frame_end), to_seconds(clock.allowed_age())));
  }
}

}  // namespace magpie::protocols
