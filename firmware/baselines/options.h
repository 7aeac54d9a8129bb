// What a baseline is provisioned with, besides its Config.
#pragma once

#include "baselines/charge_model.h"
#include "core/units.h"

namespace magpie::baselines {

struct Options {
  ChargeModel::Family model = ChargeModel::Family::normal;  ///< Bonito's.
  core::Duration cycle;                                     ///< The coordinator's. It is at least N ticks.
  /// Like their authors' nodes, Find, Flync and Bonito act only on a full store and then burn what is left.
  /// Otherwise they recharge only what they spent, which is faster.
  bool whole_store = false;
  std::uint16_t sinks = 1;  ///< Each is a coordinator.
};

}  // namespace magpie::baselines
