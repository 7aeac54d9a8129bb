// The format of readings.csv.
#pragma once

#include <string>

#include "checker/reading_counter.h"
#include "manifest/manifest.h"

namespace magpie::run {

std::string readings_header(const manifest::Manifest& manifest);

void append_reading_row(std::string& rows, const checker::ReadingOutcome& reading,
                        const manifest::Manifest& manifest);

}  // namespace magpie::run
