// The setup of a protocol that registers none of its own.
#pragma once

#include "manifest/protocol_setup.h"

namespace magpie::protocols {

/// It takes the keys of all the built-in protocols, so that one manifest can compare them by `protocol.name`
/// alone. Its devices get the Config that MagPie's would, but are not held to MagPie's sizing.
class CommonSetup : public manifest::ProtocolSetup {
 public:
  [[nodiscard]] manifest::ProtocolSettings defaults(const manifest::Manifest& manifest) const override;
  [[nodiscard]] manifest::Fields keys(manifest::ProtocolSettings& settings) const override;
  [[nodiscard]] std::optional<manifest::Objection> objection(const manifest::Manifest& manifest,
                                                             const manifest::Device& device) const override;
  [[nodiscard]] core::Config provision(const manifest::Manifest& manifest, NodeId id) const override;
  [[nodiscard]] std::string sizing_report(const manifest::Manifest& manifest,
                                          const manifest::Device& device) const override;

 protected:
  [[nodiscard]] virtual bool carries_further_values() const { return false; }
};

}  // namespace magpie::protocols
