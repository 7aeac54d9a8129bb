#include "collect/sink_stream.h"

#include <fmt/core.h>

#include <array>
#include <system_error>
#include <utility>

#include "text/input_error.h"

namespace magpie::collect {
namespace {

constexpr std::size_t kChunkBytes = 1U << 16U;
constexpr std::uint64_t kMostWarnings = 10;
/// The longest entry takes 23 ms, and a USB adapter may hold it back for 16 ms.
constexpr std::chrono::milliseconds kRestOfEntry{200};

}  // namespace

std::vector<Packet> SinkStream::read() {
  std::vector<Packet> packets;
  take(scanner_.scan(source_.read(kChunkBytes)), packets);
  if (source_.ended()) take(scanner_.finish(), packets);
  return packets;
}

std::vector<Packet> SinkStream::close() {
  std::vector<Packet> packets;
  const auto deadline = std::chrono::steady_clock::now() + kRestOfEntry;
  try {
    // Byte by byte, so that the next entry stays whole for the next reader.
    while (scanner_.within_entry() && !source_.ended() && std::chrono::steady_clock::now() < deadline) {
      board::LogSource::await_any(std::array{&source()}, kRestOfEntry);
      take(scanner_.scan(source_.read(1)), packets);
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
      Packet& packet = packets.emplace_back(Packet{*finding.entry->reception, finding.entry->time});
      if (source_.is_serial()) packet.arrival = std::chrono::system_clock::now();
      ++packets_;
    } else {
      ++boots_;
      if (finding.entry->clock_failed && packets_ > 0)
        note(finding.line, "the sink's clock failed, so time_s starts again from zero");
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
  fmt::print(stderr, "warning: {}\n", text::located({source_.name(), line}, message));
}

std::string SinkStream::summary() const {
  return fmt::format("Slots received: {}. Sink boots: {}. Lines skipped: {}. Bytes skipped: {}.", packets_,
                     boots_, skipped_lines_, scanner_.skipped_bytes());
}

}  // namespace magpie::collect
