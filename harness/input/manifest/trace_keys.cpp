// The part of HarvestReader that reads a `trace`.
#include <fmt/core.h>

#include <stdexcept>

#include "manifest/harvest_yaml.h"
#include "text/yaml.h"
#include "trace/recording.h"

namespace magpie::manifest {
namespace {

constexpr std::size_t kMaxSamplesHeld = 32 * trace::kMaxReplayedSamples;

}  // namespace

node::TraceHarvest HarvestReader::read_trace(const text::Value& value, trace::Wanted wanted) {
  if (value.kind == text::Value::Kind::scalar) value.allow_keys({"file"});
  text::Value keys = value;
  keys.erase("hash");
  keys.erase("start");
  const trace::Source source = trace::read_source(keys, folder_, store_, wanted);
  const std::filesystem::path path = std::filesystem::canonical(source.file);
  keys.put("file", path.string());
  const text::Value* hash = value.find("hash");
  // An override that changes how the trace is read is meant to change it.
  if (hash != nullptr && hash->revision < value.revision) hash = nullptr;

  const auto [known, is_new] = known_.emplace(
      fmt::format("{} {}", static_cast<int>(wanted), text::to_flow_yaml(keys)), manifest_.traces.size());
  if (is_new) {
    trace::Recording recording =
        hash == nullptr ? trace::read_recording(source) : trace::read_recording(source, hash->string());
    // Up to 0.2.0 Unix times were no dates. A manifest that was resolved then keeps its random offsets.
    const bool is_resolved =
        hash != nullptr && std::filesystem::path(value.find("file")->scalar).is_absolute();
    first_times_.push_back(is_resolved && recording.counts_from_1970 ? std::nullopt : recording.first_time);
    samples_held_ += recording.power.samples.size();
    if (samples_held_ > kMaxSamplesHeld) {
      value.fail(fmt::format("together the traces pass the limit of {} replayed samples", kMaxSamplesHeld),
                 "let devices share a trace: each starts at its own offset");
    }
    manifest_.warnings.insert(manifest_.warnings.end(), recording.warnings.begin(), recording.warnings.end());
    manifest_.traces.push_back({path, recording.hash, keys.put("hash", recording.hash),
                                std::make_shared<const node::PowerTrace>(std::move(recording.power))});
  }

  const TraceFile& file = manifest_.traces[known->second];
  if (hash != nullptr && hash->string() != file.hash) {
    hash->fail(fmt::format("{} is not the trace that this manifest was resolved with: its hash is {}",
                           path.string(), file.hash),
               "restore the file, or remove 'hash' to use it as it is now");
  }
  return {file.power, read_trace_start(value, known->second)};
}

std::optional<Nanos> HarvestReader::read_trace_start(const text::Value& value, std::size_t trace) {
  const Nanos length = manifest_.traces[trace].power->samples.back().end;
  if (const text::Value* start = value.find("start")) {
    const Nanos offset = start->time({"0s", "36600d"});
    if (offset >= length) {
      start->fail("the trace lasts only " + text::describe(to_seconds(length), text::Dimension::time),
                  "use an offset within it, such as 0s");
    }
    return offset;
  }
  const Calendar& calendar = manifest_.start;
  const std::optional<Nanos> first = first_times_[trace];
  if (calendar.date && !first) {
    manifest_.warnings.push_back(text::located(
        value.where,
        fmt::format(
            "the trace is not lined up with the run's dated start, so each device begins at a random offset. "
            "Give it a start of its own, such as 0s{}",
            value.find("hash") == nullptr ? "" : "; or if it is in Unix time, remove 'hash'")));
  }
  if (!calendar.date || !first) return {};

  const auto date_at = [&](Nanos offset) {
    const auto day = std::chrono::floor<std::chrono::days>(*first);
    return Calendar{*first - day, std::chrono::sys_days{day}}.label(TrueTime{offset});
  };
  const Nanos zero = calendar.date->time_since_epoch() + calendar.into_week % node::kDay;
  if (zero < *first || zero - length >= *first) {
    value.fail(fmt::format("the trace runs from {} to {}, and the run starts at {}", date_at({}),
                           date_at(length), calendar.label({})),
               "move 'start' into those dates, or give the trace an offset of its own, such as start: 0s");
  }
  const Nanos offset = zero - *first;
  if (offset + manifest_.duration > length) {
    manifest_.warnings.push_back(text::located(
        value.where,
        fmt::format("the trace ends at {}, before the run does, and then begins again", date_at(length))));
  }
  return offset;
}

text::Value write_trace(const node::TraceHarvest& recorded, const Manifest& manifest) {
  for (const TraceFile& file : manifest.traces) {
    if (file.power != recorded.trace) continue;
    text::Value keys = file.keys;
    if (recorded.start) keys.put("start", text::format_time(*recorded.start));
    return keys;
  }
  throw std::logic_error("a device replays a trace that the manifest does not list");
}

}  // namespace magpie::manifest
