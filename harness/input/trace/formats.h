// The readers behind read_recording.
#pragma once

#include "trace/recording.h"

namespace magpie::trace {

Recording read_text_trace(const Source& source);
bool is_hdf5(const std::filesystem::path& file);
Recording read_hdf5_trace(const Source& source);

}  // namespace magpie::trace
