// Where devices are at each time, and what stands between two places.
#pragma once

#include "manifest/manifest.h"

namespace magpie::medium {

/// For settings with positions.
manifest::Position position_at(const manifest::MediumSettings& settings, NodeId device, TrueTime time);

/// What the floors between two places take from a signal, in dB.
double floor_loss_db(const manifest::MediumSettings& settings, const manifest::Position& a,
                     const manifest::Position& b);
/// The same for the walls that the straight path crosses. A path through the joint of two counts one.
double wall_loss_db(const manifest::MediumSettings& settings, const manifest::Position& a,
                    const manifest::Position& b);

}  // namespace magpie::medium
