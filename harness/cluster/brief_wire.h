// The commonest records as a few words each. As messages of their own, they would cost the medium as much
// as the checker does.
#pragma once

#include <vector>

#include "node/messages.h"
#include "proto/medium.pb.h"

namespace magpie::cluster {

/// Fills `brief_records`, and `report` with the rest.
void encode_briefly(const node::Report& report, v1::LegReport& message);
/// Appends to the records. Throws Malformed.
void decode_brief(const v1::LegReport& message, node::Report& report);

}  // namespace magpie::cluster
