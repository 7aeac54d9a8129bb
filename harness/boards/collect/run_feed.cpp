#include "collect/run_feed.h"

#include <array>
#include <utility>

#include "run/interrupt.h"

namespace magpie::collect {

RunFeed::RunFeed(Outputs outputs, const manifest::Manifest& manifest, std::optional<UtcTime> clock_zero)
    : gateway_(std::move(outputs), Formats(manifest)), given_zero_(clock_zero) {}

void RunFeed::keep_state_in(const std::filesystem::path& folder, bool resumed) {
  folder_ = folder;
  resumed_ = resumed;
}

void RunFeed::open() {
  if (std::exchange(is_open_, true)) return;
  // After a power cut the run can be repeated, which is cheaper than waiting for the disk at every packet.
  gateway_.open(folder_, Store::Survives::kill, false);
  if (!resumed_) gateway_.store().start_afresh();
  const auto now = std::chrono::floor<std::chrono::seconds>(std::chrono::system_clock::now());
  clock_zero_ = given_zero_.value_or(gateway_.store().clock_zero(given_zero_.value_or(now)));
}

void RunFeed::on_start(const run::Emulation& /*emulation*/) { open(); }

void RunFeed::on_record(const node::Record& record) {
  const auto* delivered = std::get_if<node::record::Delivered>(&record.what);
  if (delivered == nullptr) return;
  while (gateway_.room() == 0 && !run::interrupted()) gateway_.await_room();
  const Nanos received = record.time.time_since_epoch();
  gateway_.take(std::array{Packet{delivered->reception, std::to_string(record.device.value), received,
                                  clock_zero_ + received}},
                Gateway::Overflow::hold_anyway);
}

void RunFeed::finish() {
  // A run that had already finished does not start, but may have left readings waiting.
  open();
  gateway_.finish();
}

}  // namespace magpie::collect
