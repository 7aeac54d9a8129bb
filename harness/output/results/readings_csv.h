// The format of readings.csv.
#pragma once

#include <string>
#include <string_view>

#include "checker/reading_counter.h"
#include "manifest/manifest.h"

namespace magpie::run {

inline constexpr std::string_view kReadingsHeader =
    "source,value,taken_s,received_s,stated_s,sink,sequence,program_version,hops,relays,label,sink_label\n";

void append_reading_row(std::string& rows, const checker::ReadingOutcome& reading,
                        const manifest::Manifest& manifest);

}  // namespace magpie::run
