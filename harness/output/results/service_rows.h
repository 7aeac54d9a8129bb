#pragma once

#include "manifest/manifest.h"
#include "outcome/result.h"
#include "outcome/wording.h"

namespace magpie::run {

/// Who was heard, the yield, the worst reporter, latency, and why the rest is missing.
SummaryRows service_rows(const manifest::Manifest& manifest, const Result& result);

}  // namespace magpie::run
