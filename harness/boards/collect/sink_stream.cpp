#include "collect/sink_stream.h"

#include <fmt/core.h>

#include <array>
#include <system_error>
#include <utility>

#include "text/input_error.h"

namespace magpie::collect {
namespace {

constexpr std::uint64_t kMostWarnings = 10;
/// The longest entry takes 23 ms, and a USB adapter may hold it back for 16 ms.
constexpr std::chrono::milliseconds kRestOfEntry{200};

}  // namespace

SinkStream::SinkStream(Source source, WhenGone when_gone)
    : source_(std::move(source)), when_gone_(when_gone), name_(source_.path.string()) {
  std::error_code ignored;
  const bool is_port = source_.is_live || name_.starts_with("/dev/");
  if (when_gone == WhenGone::wait && is_port && name_ != "-" &&
      !std::filesystem::exists(source_.path, ignored)) {
    source_.is_live = true;
    note(0, "it is not there; waiting for it");
    return;
  }
  port_ = std::make_unique<board::LogSource>(source_.path);
  name_ = port_->name();
  source_.is_live = source_.is_live || port_->is_serial();
}

std::vector<Packet> SinkStream::read(std::size_t most_bytes) {
  std::vector<Packet> packets;
  take(scanner_.scan(read_bytes(most_bytes)), packets);
  if (ended()) take(scanner_.finish(), packets);
  return packets;
}

std::string SinkStream::read_bytes(std::size_t most) {
  if (!port_) {
    port_ = open_again();
    if (port_) fmt::print(stderr, "{} is back\n", name_);
    return {};
  }
  const bool may_come_back = when_gone_ == WhenGone::wait && source_.is_live && source_.path != "-";
  try {
    std::string bytes = port_->read(most);
    // The old reader is closed last, so that the next writer never finds a pipe without one.
    if (may_come_back && port_->ended() && std::filesystem::is_fifo(source_.path)) port_ = open_again();
    return bytes;
  } catch (const std::system_error& error) {
    if (!may_come_back) throw;
    // While it is held open, an adapter that is plugged in again gets another name.
    port_.reset();
    note(0, error.code().message() + "; waiting for it to come back");
    return {};
  }
}

std::unique_ptr<board::LogSource> SinkStream::open_again() const {
  std::error_code ignored;
  if (!std::filesystem::exists(source_.path, ignored)) return nullptr;
  try {
    return std::make_unique<board::LogSource>(source_.path);
  } catch (const text::InputError&) {
    // A new device gets its permissions a moment after its name.
    return nullptr;
  }
}

std::vector<Packet> SinkStream::close() {
  std::vector<Packet> packets;
  const auto deadline = std::chrono::steady_clock::now() + kRestOfEntry;
  try {
    // Byte by byte, so that the next entry stays whole for the next reader.
    while (port_ && scanner_.within_entry() && !ended() && std::chrono::steady_clock::now() < deadline) {
      board::LogSource::await_any(std::array{port()}, kRestOfEntry);
      take(scanner_.scan(port_->read(1)), packets);
    }
  } catch (const std::system_error&) {
    // The port has gone, and the rest of the entry with it.
  }
  take(scanner_.finish(), packets);
  return packets;
}

void SinkStream::take(const std::vector<board::LogScanner::Finding>& findings, std::vector<Packet>& packets) {
  for (const board::LogScanner::Finding& finding : findings) {
    if (!finding.entry) {
      skip(finding);
    } else if (finding.entry->reception) {
      Packet& packet = packets.emplace_back(Packet{*finding.entry->reception, name_, finding.entry->time});
      if (source_.clock_zero) packet.arrival = *source_.clock_zero + packet.received;
      if (source_.is_live) packet.arrival = std::chrono::system_clock::now();
      ++packets_;
    } else {
      ++boots_;
      if (!finding.entry->clock_failed || packets_ == 0) continue;
      note(finding.line, "the sink's clock failed, so time_s starts again from zero");
      if (std::exchange(source_.clock_zero, {})) note(finding.line, "the readings from here on have no date");
    }
  }
}

void SinkStream::skip(const board::LogScanner::Finding& finding) {
  if (!finding.unknown_format.empty() && !std::exchange(told_of_format_, true)) {
    note(finding.line,
         fmt::format("skipped: this {} line is whole, but of a format that needs a newer magpie",
                     finding.unknown_format));
  } else if (finding.unknown_format.empty() && skipped_lines_ < kMostWarnings) {
    note(finding.line, "skipped: this is not a whole line from a sink");
  }
  skipped_lines_ += finding.skipped_lines;
}

void SinkStream::note(std::int64_t line, std::string_view message) const {
  fmt::print(stderr, "warning: {}\n", text::located({name_, line}, message));
}

std::string SinkStream::summary() const {
  return fmt::format("Slots received: {}. Sink boots: {}. Lines skipped: {}. Bytes skipped: {}.", packets_,
                     boots_, skipped_lines_, scanner_.skipped_bytes());
}

}  // namespace magpie::collect
