#include "trace/recording.h"

#include <fmt/core.h>
#include <xxhash.h>

#include <bit>

#include "trace/formats.h"

namespace magpie::trace {

Recording read_recording(const Source& source) {
  Recording recording = is_hdf5(source.file) ? read_hdf5_trace(source) : read_text_trace(source);
  // The samples' bytes are the same on every host.
  static_assert(std::endian::native == std::endian::little);
  static_assert(sizeof(node::PowerTrace::Sample) == 2 * sizeof(std::int64_t));
  const auto bytes = std::as_bytes(std::span(recording.power.samples));
  recording.hash = fmt::format("xxh3-{:016x}", XXH3_64bits(bytes.data(), bytes.size()));
  return recording;
}

}  // namespace magpie::trace
