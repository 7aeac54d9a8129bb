// What the fuzzers drive. Each takes any bytes, and throws or crashes only if it has found a bug.
#pragma once

#include <cstdint>
#include <span>

namespace magpie::fuzz {

using Bytes = std::span<const std::uint8_t>;

/// The frame decoders, and both roles as they receive a series of frames.
void frames(Bytes input);
/// The storage decoders, and both roles as they boot from the storage and run on.
void storage(Bytes input);
/// The same two for the roles of the `building` extension.
void building_frames(Bytes input);
void building_storage(Bytes input);
/// The manifest reader. Whatever it accepts must be written back as the same manifest.
void manifest_text(Bytes input);
/// The trace readers, under several sets of keys. Whatever they accept must be fit to replay.
void trace_file(Bytes input);
/// The readers of positions and of movement. Whatever they accept must be written back as the same manifest.
void positions_file(Bytes input);
/// The reader of measured links, likewise.
void link_file(Bytes input);
/// The reader of a sink's UART. No noise may hide a whole line, and the size of the pieces must not matter.
void uart_log(Bytes input);
/// The readers of a cell's curves. Whatever they accept must be a cell, and be written back as one.
void cell_curves(Bytes input);

}  // namespace magpie::fuzz
