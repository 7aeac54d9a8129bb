// The legs that a worker has answered since it last saved, for another to take its place by. All but the
// latest are on disk, so the medium's memory does not grow with the run.
#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <vector>

#include "proto/medium.pb.h"

namespace magpie::cluster {

/// Its file has no name, so nothing is left of it however the process ends. Throws std::system_error.
class LegLog {
 public:
  explicit LegLog(std::filesystem::path folder);
  ~LegLog();
  LegLog(const LegLog&) = delete;
  LegLog& operator=(const LegLog&) = delete;

  void append(const v1::Leg& leg);
  void clear();
  /// From the first leg on, for as long as `visit` returns true. Returns whether it always did.
  bool for_each(const std::function<bool(const v1::Replay&)>& visit) const;

 private:
  [[noreturn]] void fail(const char* verb) const;

  std::filesystem::path folder_;
  int file_ = -1;
  std::vector<std::uint32_t> sizes_;  ///< Of the batches in the file.
  v1::Replay latest_;
  std::size_t latest_bytes_ = 0;
};

}  // namespace magpie::cluster
