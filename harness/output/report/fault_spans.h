// When each fault held. Strikes that a chart could not tell apart share a span.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <vector>

#include "faults/event.h"
#include "report/json_text.h"

namespace magpie::report {

class FaultSpans {
 public:
  /// Past this many, a strike lengthens its fault's last span.
  static constexpr std::size_t kMostSpans = 2000;

  explicit FaultSpans(Nanos resolution) : resolution_(resolution) {}

  void add(const faults::Event& event);
  /// A span that is still open ends at `end`.
  void write(JsonText& json, TrueTime end) const;

  void archive(auto& archive) { archive(spans_, last_span_); }

 private:
  struct Span {
    std::size_t fault = 0;
    TrueTime from, until;
    std::uint64_t strikes = 0;
    std::uint64_t open = 0;
    std::size_t most_devices = 0;
  };

  Nanos resolution_;
  std::vector<Span> spans_;
  std::map<std::size_t, std::size_t> last_span_;  ///< By fault.
};

}  // namespace magpie::report
