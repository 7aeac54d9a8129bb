// Keeps the books in batches, a little behind the engine and in the same order.
#pragma once

#include <condition_variable>
#include <cstdint>
#include <exception>
#include <mutex>
#include <thread>
#include <vector>

#include "node/cache.h"
#include "run/books.h"

namespace magpie::run {

/// Only the engine's thread calls it.
class Clerk {
 public:
  Clerk(Books& books, bool own_thread);
  ~Clerk();
  Clerk(const Clerk&) = delete;
  Clerk& operator=(const Clerk&) = delete;

  void enter(const node::Record& record) {
    filling_.records.push_back(record);
    filling_.order.push_back(Kind::record);
  }
  void enter(const node::Input& input) {
    filling_.inputs.push_back(input);
    filling_.order.push_back(Kind::input);
  }
  void enter(const medium::FrameOutcome& frame);
  /// Between windows. Throws what an entry has thrown; those after it are dropped.
  void pass_on();

  /// While the engine has to wait anyway: does some of what is entered. Returns whether there was enough.
  bool use_spare_time() noexcept;
  /// Returns once the books stand at `time`, or an entry has thrown. The caller may then use them until it
  /// enters more.
  void catch_up(TrueTime time) noexcept;
  /// Whether the caller is an observer that is being shown an entry.
  [[nodiscard]] static bool is_calling();

 private:
  enum class Kind : std::uint8_t { record, input, frame };
  /// Aligned, so that the two threads share no cache line.
  struct alignas(node::kCacheLine) Batch {
    std::vector<Kind> order;
    std::vector<node::Record> records;
    std::vector<node::Input> inputs;
    std::vector<medium::FrameOutcome> frames;  ///< Of their `hearings`, only the size still holds.
    std::vector<medium::Hearing> hearings;
    /// How many of each are in the books already.
    struct {
      std::size_t entries = 0, records = 0, inputs = 0, frames = 0, hearings = 0;
    } copied;

    [[nodiscard]] std::size_t left() const { return order.size() - copied.entries; }
    void clear();
  };

  void hand_to_thread();
  void serve();
  /// The next `most` entries. Empties the batch after its last.
  void copy_into_books(Batch& batch, std::size_t most, TrueTime until = {}) noexcept;
  void copy_next(Batch& batch);
  void keep_books(std::size_t most, TrueTime until) noexcept;

  Books& books_;
  bool failed_ = false, had_spare_time_ = false;
  Batch filling_, waiting_, in_hand_;

  std::mutex mutex_;
  std::condition_variable changed_;
  bool busy_ = false, closing_ = false;
  std::exception_ptr failure_;  ///< Belongs to whoever has the books.
  std::thread thread_;
};

}  // namespace magpie::run
