// What a worker would have to be sent to take another's place: the states that the other last saved, and the
// grants since. All but the latest grants are on disk, so the medium's memory does not grow with the run.
#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <vector>

#include "cluster/pieces.h"

namespace magpie::cluster {

/// Its file has no name, so nothing is left of it however the process ends. Throws std::system_error.
class RequestLog {
 public:
  explicit RequestLog(std::filesystem::path folder);
  ~RequestLog();
  RequestLog(const RequestLog&) = delete;
  RequestLog& operator=(const RequestLog&) = delete;

  /// Takes every request, once it has been answered.
  void note(const Request& request, const Answer& answer);
  /// From the first message on, for as long as `visit` returns true. Returns whether it always did.
  bool for_each(const std::function<bool(const v1::MediumMessage&)>& visit) const;

 private:
  void append(const v1::Grant& grant);
  void write(const v1::MediumMessage& message);
  void clear();
  [[noreturn]] void fail(const char* verb) const;

  std::filesystem::path folder_;
  int file_ = -1;
  std::vector<std::uint32_t> sizes_;  ///< Of the messages in the file.
  v1::MediumMessage latest_;          ///< Always a replay.
  std::size_t latest_bytes_ = 0;
};

}  // namespace magpie::cluster
