// `expect` from and to YAML, in a campaign and in a manifest.
#pragma once

#include "campaign/criteria.h"
#include "manifest/fields.h"
#include "manifest/manifest.h"
#include "text/value.h"

namespace magpie::campaign {

inline constexpr text::Range kSpan{"1ms", manifest::kLongestTime};

/// All that decides whether one run passes. A manifest states it under `expect`.
struct Goal {
  Expectations expected;
  Criteria criteria;
};

/// `criteria` must be read before the fields are used.
manifest::Fields expectation_fields(Expectations& expected, const Criteria& criteria);
manifest::Fields criteria_fields(Criteria& criteria);
/// Throws text::InputError, about `where`, for a limit that no run of this manifest could be held to.
void require_measurable(const Expectations& expected, const manifest::Manifest& manifest,
                        const text::Value& where);
/// For limits on a counter or a state that none of the manifest's libraries seems to have.
std::vector<std::string> expectation_warnings(const Expectations& expected,
                                              const manifest::Manifest& manifest, const text::Value& where);

Goal read_goal(const text::Value& map);
text::Value write_goal(const Goal& goal);

}  // namespace magpie::campaign
