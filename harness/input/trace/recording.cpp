#include "trace/recording.h"

#include <fmt/core.h>
#include <xxhash.h>

#include <bit>

#include "trace/contents.h"
#include "trace/formats.h"

namespace magpie::trace {

namespace {

/// JSON has no line that starts with a number, short of an array laid out by hand.
bool goes_on_as_json(const Contents& contents) {
  text::LineReader lines = contents.lines({kTextLimits.file_bytes, kMostJsonBytes});
  for (int i = 0; i < 20; ++i) {
    const std::optional<std::string_view> line = lines.next();
    if (!line) break;
    if (!line->empty() && text::is_digit(line->front())) return false;
  }
  return true;
}

Recording read_by_format(const Source& source) {
  if (is_hdf5(source.file)) return read_hdf5_trace(source);
  const std::string start = contents_of(source).start();
  if (is_rocketlogger(start)) return read_rocketlogger_trace(source);
  if (!is_json(start) || source.skip_lines > 0) return read_text_trace(source);
  // A table may have a line of JSON above it.
  return goes_on_as_json(contents_of(source)) ? read_simba_trace(source) : read_text_trace(source);
}

}  // namespace

Recording read_recording(const Source& source) {
  Recording recording = read_by_format(source);
  // The samples' bytes are the same on every host.
  static_assert(std::endian::native == std::endian::little);
  static_assert(sizeof(node::PowerTrace::Sample) == 2 * sizeof(std::int64_t));
  const auto bytes = std::as_bytes(std::span(recording.power.samples));
  recording.hash = fmt::format("xxh3-{:016x}", XXH3_64bits(bytes.data(), bytes.size()));
  return recording;
}

Recording read_recording(const Source& source, std::string_view hash) {
  std::optional<Recording> current;
  std::optional<text::InputError> refusal;
  try {
    current = read_recording(source);
    if (current->hash == hash) return std::move(*current);
  } catch (const text::InputError& error) {
    refusal = error;
  }
  Source earlier = source;
  earlier.as_released = true;
  std::optional<Recording> released;
  try {
    released = read_recording(earlier);
  } catch (const text::InputError&) {
    released.reset();
  }
  if (!released || released->hash != hash) {
    if (refusal) throw text::InputError(*refusal);
    return std::move(*current);
  }
  const std::string today =
      refusal ? "refused: " + refusal->cause()
              : fmt::format("read as {} in {}", text::describe(current->energy_j, text::Dimension::energy),
                            text::describe(to_seconds(current->duration), text::Dimension::time));
  released->warn_first({text::located(
      {source.file.string()},
      "to match its hash, the trace is read as 0.2.0 read it, which was wrong. Without 'hash' it is " +
          today)});
  return std::move(*released);
}

}  // namespace magpie::trace
