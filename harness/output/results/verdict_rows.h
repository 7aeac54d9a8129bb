// The closing summary's rows on whether the result will last, and on what it rests.
#pragma once

#include "manifest/manifest.h"
#include "outcome/result.h"
#include "outcome/wording.h"

namespace magpie::run {

SummaryRows sustainability_rows(const manifest::Manifest& manifest, const Result& result);
/// The manifest's warnings, and the assumed figures.
SummaryRows caveat_rows(const manifest::Manifest& manifest);

}  // namespace magpie::run
