// The closing summary of firmware that is not there to deliver readings, such as a vendor's example.
#pragma once

#include "manifest/manifest.h"
#include "outcome/result.h"
#include "outcome/wording.h"

namespace magpie::run {

/// Every reporter runs its user's firmware, and no reading was owed, taken or delivered.
bool has_no_readings(const manifest::Manifest& manifest, const Result& result);

/// What the devices did instead: their frames, their log, and what their energy went on.
SummaryRows activity_rows(const Result& result);

}  // namespace magpie::run
