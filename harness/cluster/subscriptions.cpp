#include "cluster/subscriptions.h"

#include <fmt/core.h>

#include <algorithm>

namespace magpie::cluster {
namespace {

constexpr std::size_t kMostSubscriptions = 16;
constexpr std::size_t kMostNews = 100'000;
constexpr std::size_t kMostNewsBytes = 32'000'000;

bool is_in_range(const medium::Hearing& hearing) { return hearing.fate != medium::Fate::out_of_range; }

void describe_frame(const medium::FrameOutcome& frame, v1::SeenFrame& seen) {
  seen.set_sender(frame.sender.value);
  seen.set_radio(std::string(medium::name(frame.transmit.radio)));
  seen.set_start(frame.transmit.start.time_since_epoch().count());
  seen.set_end(frame.air_end.time_since_epoch().count());
  seen.set_payload(frame.bytes().data(), frame.bytes().size());
  seen.set_carrier_khz(frame.transmit.carrier_khz);
  seen.set_fate(std::string(name(frame.fate)));
  for (const medium::Hearing& hearing : frame.hearings) {
    if (!is_in_range(hearing)) continue;
    v1::SeenFrame::Hearing& heard = *seen.add_hearings();
    heard.set_listener(hearing.listener.value);
    heard.set_fate(std::string(name(hearing.fate)));
    if (hearing.level_dbm != medium::Hearing::kNoLevel) heard.set_level_dbm(hearing.level_dbm);
  }
}

}  // namespace

double Subscriptions::Kept::fullness() const {
  return std::max(static_cast<double>(news.frames_size() + news.log_size()) / static_cast<double>(capacity),
                  static_cast<double>(bytes) / kMostNewsBytes);
}

std::uint32_t Subscriptions::add(const v1::Subscription& wanted, const manifest::Manifest& manifest) {
  if (!wanted.frames() && !wanted.log())
    throw text::InputError({}, "subscribe to frames, to the log or to both");
  if (wanted.capacity() > kMostNews)
    throw text::InputError({}, fmt::format("a subscription keeps at most {} frames and lines", kMostNews));
  Kept kept{wanted.frames(), wanted.log(), DeviceChoice(wanted.devices(), manifest),
            wanted.capacity() == 0 ? kMostNews : wanted.capacity(), ++uses_};
  if (all_.size() == kMostSubscriptions)
    all_.erase(std::ranges::min_element(all_, {}, [](const auto& each) { return each.second.last_use; }));
  first_carrier_khz_ = manifest.medium.carrier_khz;
  all_.emplace(++last_number_, std::move(kept));
  return last_number_;
}

void Subscriptions::require(std::uint32_t number) const {
  if (!all_.contains(number))
    throw text::InputError({}, fmt::format("there is no subscription {}, or it has ended", number));
}

void Subscriptions::remove(std::uint32_t number) {
  require(number);
  all_.erase(number);
}

void Subscriptions::take(std::uint32_t number, v1::RunStatus& answer) {
  const auto found = all_.find(number);
  if (found == all_.end()) return;
  Kept& kept = found->second;
  kept.news.set_subscription(number);
  answer.add_news()->Swap(&kept.news);
  kept.bytes = 0;
  kept.last_use = ++uses_;
}

bool Subscriptions::is_half_full(std::uint32_t number) const {
  const auto found = all_.find(number);
  return found != all_.end() && found->second.fullness() >= 0.5;
}

void Subscriptions::offer(const node::Record& record) {
  const auto* remark = std::get_if<node::record::Remark>(&record.what);
  if (remark == nullptr || remark->kind != node::record::Remark::Kind::log) return;
  const std::optional<std::string> text = joiner_.join(*remark);
  if (!text) return;
  for (auto& [number, kept] : all_) {
    if (!kept.log || !kept.devices.has(record.device)) continue;
    if (kept.fullness() >= 1) {
      kept.news.set_missed_lines(kept.news.missed_lines() + 1);
      continue;
    }
    v1::LogLine& line = *kept.news.add_log();
    line.set_time(record.time.time_since_epoch().count());
    line.set_device(record.device.value);
    line.set_text(*text);
    kept.bytes += line.ByteSizeLong();
  }
}

void Subscriptions::offer(const medium::FrameOutcome& frame) {
  for (auto& entry : all_) {
    Kept& kept = entry.second;
    const auto is_chosen = [&](const medium::Hearing& hearing) {
      return is_in_range(hearing) && kept.devices.has(hearing.listener);
    };
    if (!kept.frames || !(kept.devices.has(frame.sender) || std::ranges::any_of(frame.hearings, is_chosen)))
      continue;
    if (kept.fullness() >= 1) {
      kept.news.set_missed_frames(kept.news.missed_frames() + 1);
      continue;
    }
    v1::SeenFrame& seen = *kept.news.add_frames();
    describe_frame(frame, seen);
    const std::uint32_t above = frame.transmit.carrier_khz - first_carrier_khz_;
    if (frame.transmit.carrier_khz > first_carrier_khz_ && above % core::kChannelSpacingKhz == 0)
      seen.set_channel(above / core::kChannelSpacingKhz);
    kept.bytes += seen.ByteSizeLong();
  }
}

}  // namespace magpie::cluster
