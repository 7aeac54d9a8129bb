#include "results/received_csv.h"

#include <fmt/compile.h>
#include <fmt/format.h>

#include <algorithm>
#include <iterator>

namespace magpie::run {

void append_received_row(std::string& rows, Nanos time, const core::Reception& reception) {
  const auto microseconds = time / std::chrono::microseconds{1};
  const auto out = std::back_inserter(rows);
  fmt::format_to(out, FMT_COMPILE("{}.{:06},{},{},{},"), microseconds / 1'000'000, microseconds % 1'000'000,
                 reception.source.value, reception.epoch.value, reception.slot);
  const auto list = [&](auto field, char end) {
    for (std::size_t i = 0; i < std::min<std::size_t>(reception.count, reception.readings.size()); ++i) {
      if (i > 0) rows += ' ';
      rows += fmt::format_int(reception.readings[i].*field).c_str();
    }
    rows += end;
  };
  list(&core::Reading::sequence, ',');
  list(&core::Reading::value, '\n');
}

}  // namespace magpie::run
