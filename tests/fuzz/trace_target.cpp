#include <array>
#include <cmath>
#include <stdexcept>

#include "fuzz/memory_file.h"
#include "text/yaml.h"
#include "trace/display.h"

namespace magpie::fuzz {
namespace {

/// Enough keys for each kind of trace to be read to its end.
constexpr std::array kTraceKeys = {
    "{}",
    "{unit: mW, time_unit: s}",
    "{unit: mW, period: 1ms, column: 1}",
    "{unit: s, missing: hold}",
    "{load: 1kohm, missing: zero}",
    "{area: 1cm2, efficiency: 10%}",
    "{unit: Wh/m2, area: 1cm2, efficiency: 10%, missing: hold, date_order: mdy}",
    "{unit: dBm, time_unit: hhmm, decimal: comma}",
    "{column: V1, current_column: I1L}",
    "{unit: J, total: true, time_unit: s}",
    "{unit: mW, missing: dark, where: 2=a}",
};

void require_sound(const trace::Recording& recording) {
  Nanos end{};
  for (const node::PowerTrace::Sample& sample : recording.power.samples) {
    if (sample.end <= end || sample.power < Power{})
      throw std::logic_error("a sample has no length, or negative power");
    end = sample.end;
  }
  if (end == Nanos{} || end != recording.duration || !std::isfinite(recording.energy_j))
    throw std::logic_error("the totals do not match the samples");
  trace::to_json(recording);
  trace::draw_as_text(recording);
}

}  // namespace

void trace_file(Bytes input) {
  const std::string file = file_in_memory(input);
  for (const char* keys : kTraceKeys) {
    try {
      text::Value given = text::parse_yaml(keys, "keys");
      require_sound(trace::read_recording(
          trace::read_source(given.put("file", file), "", Power{1000} * std::chrono::seconds{1})));
    } catch (const text::InputError&) {
      continue;
    }
  }
}

}  // namespace magpie::fuzz
