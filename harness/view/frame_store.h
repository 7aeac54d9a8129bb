// The frames of a run, numbered in the order of their ends. Memory is bounded: the frames that lie furthest
// from the newest give way, and only their counts stay. One thread adds, and any may read.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <mutex>
#include <span>
#include <vector>

#include "medium/fate.h"

namespace magpie::view {

/// What the timeline tells apart while it is zoomed out.
enum class Outcome : std::uint8_t { arrived, lost, unheard };
Outcome outcome_of(medium::Fate fate);
using OutcomeCounts = std::array<std::uint32_t, 3>;

struct KeptFrame {
  TrueTime start, end;
  NodeId sender;
  node::Radio radio{};
  medium::Fate fate{};
  std::uint8_t size = 0;
  std::uint8_t hearings = 0;    ///< That were kept.
  std::uint16_t listeners = 0;  ///< In range.
  std::uint16_t first_hearing = 0;
  std::uint32_t first_byte = 0;
  std::uint32_t carrier_khz = 0;
};

/// Frames whose numbers follow each other.
struct Batch {
  static constexpr std::size_t kFrames = 2048;
  static constexpr std::size_t kHearingsPerFrame = 16;

  std::uint64_t first_number = 0;
  std::vector<KeptFrame> frames;
  std::vector<medium::Hearing> hearings;
  std::vector<std::uint8_t> payloads;

  void add(const medium::FrameOutcome& frame);
  [[nodiscard]] std::size_t bytes() const;
  [[nodiscard]] std::span<const medium::Hearing> hearings_of(const KeptFrame& frame) const {
    return std::span(hearings).subspan(frame.first_hearing, frame.hearings);
  }
  [[nodiscard]] std::uint64_t number_of(const KeptFrame& frame) const {
    return first_number + (&frame - frames.data());
  }
  [[nodiscard]] std::span<const std::uint8_t> bytes_of(const KeptFrame& frame) const {
    return std::span(payloads).subspan(frame.first_byte, frame.size);
  }
};
using Batches = std::vector<std::shared_ptr<const Batch>>;

class FrameStore {
 public:
  static constexpr std::size_t kMostBytes = std::size_t{128} << 20U;

  FrameStore(std::size_t devices, Nanos duration, std::size_t most_bytes = kMostBytes);

  /// A frame that comes again, in a run that is played again, is counted only once.
  void add(std::uint64_t number, const medium::FrameOutcome& frame);

  struct Found {
    Batches batches;    ///< In order. They may begin before the span and end after it.
    bool whole = true;  ///< None has given way.
  };
  [[nodiscard]] Found find(TrueTime from, TrueTime until) const;

  /// The counts are kept for columns of this width, from time zero.
  [[nodiscard]] Nanos column_width() const { return column_width_; }
  [[nodiscard]] std::vector<OutcomeCounts> counts(NodeId sender) const;

 private:
  struct Shelf {
    TrueTime earliest = kEndOfTime, latest;
    std::shared_ptr<Batch> batch;  ///< Null if it gave way. Once it is full, it never changes.
  };

  void count(const medium::FrameOutcome& frame);
  void make_room(std::size_t newest);

  const std::size_t devices_;
  const Nanos column_width_;
  const std::size_t most_bytes_;
  mutable std::mutex mutex_;
  std::vector<Shelf> shelves_;
  std::vector<std::vector<OutcomeCounts>> columns_;  ///< By time, then by ID. Empty where nothing was sent.
  std::uint64_t counted_ = 0;
  std::size_t bytes_ = 0;
};

}  // namespace magpie::view
