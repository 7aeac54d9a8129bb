#include "results/readings_csv.h"

#include <fmt/format.h>

#include <iterator>

#include "results/csv_cell.h"
#include "text/version.h"

namespace magpie::run {
namespace {

/// Cut rather than rounded, so that no time moves into the next period. A stated one may be negative.
std::string seconds_cell(TrueTime time) {
  const auto micros = std::chrono::abs(time.time_since_epoch()) / std::chrono::microseconds{1};
  return fmt::format("{}{}.{:06}", time < TrueTime{} ? "-" : "", micros / 1'000'000, micros % 1'000'000);
}

}  // namespace

std::string readings_header(const manifest::Manifest& manifest) {
  std::string header =
      "source,value,taken_s,received_s,stated_s,sink,sequence,program_version,hops,relays,label,sink_label";
  for (int number = 2; number <= manifest.settings.values; ++number)
    header += fmt::format(",value{}", number);
  return header + '\n';
}

void append_reading_row(std::string& rows, const checker::ReadingOutcome& reading,
                        const manifest::Manifest& manifest) {
  const auto out = std::back_inserter(rows);
  fmt::format_to(out, "{},{},{},", reading.source.value, reading.value, seconds_cell(reading.taken));
  if (const auto& arrival = reading.arrival) {
    fmt::format_to(out, "{},{},{},{},", seconds_cell(arrival->time),
                   arrival->stated ? seconds_cell(*arrival->stated) : "", arrival->sink.value,
                   arrival->sequence);
  } else {
    rows += ",,,,";
  }
  rows += text::program_version() + ',';
  if (reading.arrival && reading.arrival->relays) {
    const std::vector<NodeId>& relays = *reading.arrival->relays;
    fmt::format_to(out, "{},", relays.size() + 1);
    for (std::size_t i = 0; i < relays.size(); ++i)
      fmt::format_to(out, "{}{}", i == 0 ? "" : " ", relays[i].value);
  } else {
    rows += ',';
  }
  rows += ',' + csv_cell(manifest.devices[reading.source.value].label) + ',';
  if (reading.arrival) rows += csv_cell(manifest.devices[reading.arrival->sink.value].label);
  for (const std::uint16_t value : reading.further.all()) fmt::format_to(out, ",{}", value);
  rows += '\n';
}

}  // namespace magpie::run
