#include "results/firmware_log.h"

#include <fmt/format.h>

#include <algorithm>

namespace magpie::run {

FirmwareLog::FirmwareLog(const std::filesystem::path& directory, std::optional<std::vector<NodeId>> devices)
    : path_(directory / "log.txt"), devices_(std::move(devices)) {
  if (devices_) std::sort(devices_->begin(), devices_->end());
}

void FirmwareLog::on_record(const node::Record& record) {
  // Soon enough for `tail -f` to follow a paced run.
  constexpr Nanos kLongestDelay = std::chrono::seconds{10};
  constexpr std::size_t kMostHeld = 1U << 16U;
  if (!lines_.empty() && (lines_.size() >= kMostHeld || record.time - flushed_ >= kLongestDelay)) {
    flushed_ = record.time;
    flush();
  }
  const auto* remark = std::get_if<node::record::Remark>(&record.what);
  if (remark == nullptr || remark->kind != node::record::Remark::Kind::log || written_ >= kMostBytes) return;
  if (devices_ && !std::binary_search(devices_->begin(), devices_->end(), record.device)) return;
  if (const std::optional<std::string> line = joiner_.join(*remark)) {
    fmt::format_to(std::back_inserter(lines_), "{:14.6f} {:>4}  {}\n", to_seconds(record.time),
                   record.device.value, *line);
  }
}

void FirmwareLog::flush() {
  if (lines_.empty()) return;
  written_ += lines_.size();
  if (written_ >= kMostBytes) {
    lines_ += fmt::format("The log ends here, at {} MiB. Choose fewer devices with --log-devices.\n",
                          kMostBytes >> 20U);
  }
  if (!file_) file_.emplace(path_);
  file_->append(std::exchange(lines_, {}));
}

}  // namespace magpie::run
