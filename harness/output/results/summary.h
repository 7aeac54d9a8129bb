// A result as text: summary.json for programs, and the closing summary for people.
#pragma once

#include <string>

#include "manifest/manifest.h"
#include "outcome/result.h"
#include "outcome/wording.h"

namespace magpie::run {

inline constexpr int kSummaryFormatVersion = 1;

std::string_view name(Ending ending);
std::string describe(const checker::Violation& violation);
std::string summary_json(const manifest::Manifest& manifest, const Result& result);
std::string closing_summary(const manifest::Manifest& manifest, const Result& result);

}  // namespace magpie::run
