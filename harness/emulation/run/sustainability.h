// Whether a run's result would last: each store is followed on past the end, at the draw that the run showed.
#pragma once

#include <optional>
#include <vector>

#include "manifest/manifest.h"
#include "outcome/result.h"

namespace magpie::run {

/// All empty for a device on an ideal supply.
struct Prospect {
  /// Its mean harvest over what it needs to stay up day and night, less one.
  std::optional<double> margin;
  /// When it next browns out; or when it last did, if it is off at the end.
  std::optional<TrueTime> dies;
  /// The least that it will ever hold above a brownout, if it stays up.
  std::optional<Energy> reserve;
  bool leans_on_first_charge = false;
};

struct Sustainability {
  std::vector<Prospect> devices;  ///< By ID.

  [[nodiscard]] bool holds() const;
  [[nodiscard]] std::vector<NodeId> leaning() const;
  [[nodiscard]] std::optional<NodeId> least_margin() const;
  [[nodiscard]] std::optional<NodeId> first_to_die() const;
};

Sustainability sustainability_of(const manifest::Manifest& manifest, const Result& result);

}  // namespace magpie::run
