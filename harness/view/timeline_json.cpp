#include "view/timeline_json.h"

#include <algorithm>
#include <cmath>
#include <set>

#include "capture/describe.h"
#include "report/json_text.h"

namespace magpie::view {
namespace {

using report::JsonText;

constexpr std::size_t kMostFramesDrawn = 1500;
constexpr std::size_t kMostFlights = 200;
constexpr std::size_t kMostOverlaps = 16;
constexpr std::size_t kMostFramesScanned = 1U << 20U;

struct Placed {
  const Batch* batch;
  const KeptFrame* frame;
};

void for_each_frame(const Batches& batches, TrueTime from, TrueTime until, const auto& visit) {
  for (const auto& batch : batches) {
    for (const KeptFrame& frame : batch->frames) {
      if (frame.end >= from && frame.start <= until) visit(Placed{batch.get(), &frame});
    }
  }
}

void write_frame_fields(JsonText& json, Placed placed) {
  const KeptFrame& frame = *placed.frame;
  json.field("number", placed.batch->number_of(frame)).field("sender", frame.sender);
  json.field("start", frame.start).field("end", frame.end);
  json.field("radio", medium::name(frame.radio)).field("fate", name(frame.fate));
  json.key("hearings").list([&] {
    for (const medium::Hearing& hearing : placed.batch->hearings_of(frame)) {
      json.list([&] {
        json.value(hearing.listener);
        json.value(name(hearing.fate));
        if (hearing.level_dbm != medium::Hearing::kNoLevel)
          json.value(std::round(hearing.level_dbm * 10.0) / 10);
      });
    }
  });
}

void write_frames(JsonText& json, std::string_view key, std::span<const Placed> frames) {
  json.key(key).list([&] {
    for (const Placed placed : frames) json.object([&] { write_frame_fields(json, placed); });
  });
}

/// Each row's counts, in columns of `width` from `origin`.
struct Grid {
  TrueTime origin;
  Nanos width;
  std::vector<std::vector<OutcomeCounts>> rows;

  Grid(const TimelineWindow& window, Nanos column_width)
      : origin(window.from - window.from.time_since_epoch() % column_width),
        width(column_width),
        rows(window.rows, std::vector<OutcomeCounts>((window.until - origin) / width + 1)) {}

  OutcomeCounts& at(std::size_t row, TrueTime time) {
    return rows[row][(std::max(time, origin) - origin) / width];
  }

  /// A row is a flat list of a column and its three counts, for those that have any.
  void write(JsonText& json) const {
    json.field("origin", origin).field("width", width);
    json.key("counts").list([&] {
      for (const auto& row : rows) {
        json.list([&] {
          for (std::size_t column = 0; column < row.size(); ++column) {
            if (row[column] == OutcomeCounts{}) continue;
            json.value(column);
            for (const std::uint32_t count : row[column]) json.value(count);
          }
        });
      }
    });
  }
};

NodeId device_of(const TimelineWindow& window, std::size_t row) {
  return {static_cast<std::uint16_t>(window.first_row + row)};
}

Grid grid_of_kept_counts(const FrameStore& store, const TimelineWindow& window, Nanos wanted) {
  const Nanos kept = store.column_width();
  Grid grid(window, kept * std::max<std::int64_t>(1, wanted / kept));
  for (std::size_t row = 0; row < window.rows; ++row) {
    const std::vector<OutcomeCounts> counts = store.counts(device_of(window, row));
    for (std::int64_t column = grid.origin.time_since_epoch() / kept;
         column < std::ssize(counts) && TrueTime{kept * column} <= window.until; ++column) {
      OutcomeCounts& cell = grid.at(row, TrueTime{kept * column});
      std::ranges::transform(cell, counts[column], cell.begin(), std::plus{});
    }
  }
  return grid;
}

/// Those who send in the window and, if there is room, those who listen to them. None if they are too many.
std::vector<NodeId> busy_devices(const Batches& batches, const TimelineWindow& window) {
  std::set<NodeId> senders;
  std::set<NodeId> all;
  for_each_frame(batches, window.from, window.until, [&](Placed placed) {
    if (senders.size() > window.rows) return;
    senders.insert(placed.frame->sender);
    all.insert(placed.frame->sender);
    for (const medium::Hearing& hearing : placed.batch->hearings_of(*placed.frame))
      all.insert(hearing.listener);
  });
  if (senders.size() > window.rows) return {};
  const std::set<NodeId>& shown = all.size() <= window.rows ? all : senders;
  return {shown.begin(), shown.end()};
}

/// Returns the devices of the rows.
std::vector<NodeId> write_traffic(JsonText& json, const FrameStore& store, const TimelineWindow& window,
                                  Nanos width) {
  std::vector<NodeId> rows;
  for (std::size_t row = 0; row < window.rows; ++row) rows.push_back(device_of(window, row));
  const FrameStore::Found found = store.find(window.from, window.until);
  const bool counts_will_do = width >= store.column_width();
  if (!found.whole ||
      found.batches.size() * Batch::kFrames > kMostFramesScanned / (counts_will_do ? 16 : 1)) {
    json.field("forgotten", found.whole || counts_will_do ? 0 : 1);
    grid_of_kept_counts(store, window, width).write(json);
    return rows;
  }
  const std::vector<NodeId> busy =
      window.prefers_busy ? busy_devices(found.batches, window) : std::vector<NodeId>{};
  const auto is_in_window = [&](NodeId device) { return device.value - window.first_row < window.rows; };
  Grid grid(window, width);
  std::vector<Placed> few;
  for_each_frame(found.batches, window.from, window.until, [&](Placed placed) {
    const KeptFrame& frame = *placed.frame;
    if (is_in_window(frame.sender))
      ++grid.at(frame.sender.value - window.first_row,
                frame.start)[static_cast<std::size_t>(outcome_of(frame.fate))];
    if (few.size() > kMostFramesDrawn) return;
    if (!busy.empty() || is_in_window(frame.sender) ||
        std::ranges::any_of(placed.batch->hearings_of(frame), is_in_window, &medium::Hearing::listener))
      few.push_back(placed);
  });
  few.size() > kMostFramesDrawn ? grid.write(json) : write_frames(json, "frames", few);
  return few.size() > kMostFramesDrawn || busy.empty() ? rows : busy;
}

std::string contents_of(Placed placed, bool magpie_format) {
  const std::span<const std::uint8_t> bytes = placed.batch->bytes_of(*placed.frame);
  medium::FrameOutcome frame{.transmit{.radio = placed.frame->radio}};
  core::Frame& head = frame.transmit.frame;
  head.size = static_cast<std::uint8_t>(std::min(bytes.size(), head.bytes.size()));
  std::copy_n(bytes.begin(), head.size, head.bytes.begin());
  if (bytes.size() > head.size) frame.long_packet = bytes;
  return capture::describe(frame, magpie_format);
}

}  // namespace

std::string timeline_json(const History& history, const TimelineWindow& window) {
  const Nanos width = (window.until - window.from) / static_cast<std::int64_t>(window.columns) + Nanos{1};
  JsonText json;
  json.object([&] {
    const std::vector<NodeId> rows = write_traffic(json, history.frames(), window, width);
    json.field("rows", rows);
    json.key("off").list([&] {
      for (const NodeId device : rows)
        json.value(history.times_off(device, window.from, window.until, width));
    });
  });
  return json.take();
}

std::string flights_json(const History& history, TrueTime from, TrueTime until) {
  const Batches all = history.frames().find(from, until).batches;
  const Batches last(all.end() - std::min<std::ptrdiff_t>(3, std::ssize(all)), all.end());
  std::vector<Placed> flights;
  for_each_frame(last, from + Nanos{1}, until, [&](Placed placed) {
    if (placed.frame->end <= until) flights.push_back(placed);
  });
  JsonText json;
  json.object(
      [&] { write_frames(json, "frames", std::span(flights).last(std::min(flights.size(), kMostFlights))); });
  return json.take();
}

std::string frame_json(const History& history, std::uint64_t number, TrueTime time, bool magpie_format) {
  const Nanos margin = std::chrono::seconds{1};
  const Batches near = history.frames().find(time - margin, time + margin).batches;
  const auto batch = std::ranges::find_if(
      near, [&](const auto& each) { return number - each->first_number < each->frames.size(); });
  if (batch == near.end()) throw text::InputError({}, "this frame is no longer kept");
  const Placed found{batch->get(), &(*batch)->frames[number - (*batch)->first_number]};
  std::vector<Placed> overlaps;
  for_each_frame(near, found.frame->start + Nanos{1}, found.frame->end - Nanos{1}, [&](Placed other) {
    if (other.frame != found.frame && overlaps.size() < kMostOverlaps) overlaps.push_back(other);
  });
  JsonText json;
  json.object([&] {
    write_frame_fields(json, found);
    json.field("bytes", found.frame->size).field("listeners", found.frame->listeners);
    json.field("carrier_khz", found.frame->carrier_khz);
    json.field("contents", contents_of(found, magpie_format));
    write_frames(json, "overlaps", overlaps);
  });
  return json.take();
}

std::string next_frame_json(const History& history, const FrameSearch& search) {
  const auto is_wanted = [&](const Batch& batch, const KeptFrame& frame) {
    const std::uint64_t number = batch.number_of(frame);
    const auto order = search.beyond ? number <=> *search.beyond : frame.end <=> search.time;
    return std::is_neq(order) && std::is_gt(order) == search.forwards &&
           (!search.only_lost || outcome_of(frame.fate) == Outcome::lost);
  };
  Batches batches = search.forwards ? history.frames().find(search.time, kEndOfTime).batches
                                    : history.frames().find({}, search.time).batches;
  if (!search.forwards) std::ranges::reverse(batches);
  for (const auto& batch : batches) {
    const std::size_t size = batch->frames.size();
    for (std::size_t i = 0; i < size; ++i) {
      const KeptFrame& frame = batch->frames[search.forwards ? i : size - 1 - i];
      if (!is_wanted(*batch, frame)) continue;
      JsonText json;
      json.object([&] { write_frame_fields(json, {batch.get(), &frame}); });
      return json.take();
    }
  }
  return "null";
}

std::string voltage_json(const History& history, NodeId device) {
  JsonText json;
  json.list([&] {
    for (const History::VoltageSpan& span : history.voltage(device))
      json.value(std::array{to_seconds(span.time), span.low.value / 1e3, span.high.value / 1e3});
  });
  return json.take();
}

}  // namespace magpie::view
