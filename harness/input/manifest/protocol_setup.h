// What loading a manifest leaves to its protocol: the keys, each device's Config, and what cannot work.
#pragma once

#include <optional>
#include <string>

#include "core/config.h"
#include "manifest/fields.h"
#include "manifest/manifest.h"
#include "manifest/sizing.h"

namespace magpie::manifest {

/// How far a protocol leans on the wake-up radio.
struct WakeRadioUse {
  bool makes_first_contact = false;
  bool main_radio_does_too = false;
  bool always_listens = false;
};

class ProtocolSetup {
 public:
  virtual ~ProtocolSetup() = default;

  /// Asked once the hardware profile and the clocks have been read.
  [[nodiscard]] virtual ProtocolSettings defaults(const Manifest& manifest) const = 0;
  /// The keys of the section `protocol`, besides `name`, `library` and `settings`.
  [[nodiscard]] virtual Fields keys(ProtocolSettings& settings) const = 0;

  /// Why the protocol cannot run on a device whose hardware is sound in itself.
  [[nodiscard]] virtual std::optional<Objection> objection(const Manifest& manifest,
                                                           const Device& device) const = 0;
  /// What a device that met no objection is told of itself.
  [[nodiscard]] virtual core::Config provision(const Manifest& manifest, NodeId id) const = 0;
  /// Sees the whole manifest last. It may add warnings, or throw text::InputError.
  virtual void check(Manifest& /*manifest*/, const text::Value& /*section*/) const {}
  /// For `magpie check`: how well a device's hardware suits the protocol, in indented lines.
  [[nodiscard]] virtual std::string sizing_report(const Manifest& manifest, const Device& device) const = 0;

  /// Whether a sink has a supply of its own, unless the manifest gives it a harvest.
  [[nodiscard]] virtual bool has_powered_sinks() const { return false; }
  /// Whether there are images for the chip that run it.
  [[nodiscard]] virtual bool runs_on_the_chip() const { return false; }
  /// Whether its reporters pass on each other's readings.
  [[nodiscard]] virtual bool relays(const Manifest& /*manifest*/) const { return false; }
  [[nodiscard]] virtual WakeRadioUse wake_radio_use(const Manifest& /*manifest*/) const { return {}; }
};

/// That of `manifest.protocol`. Throws std::logic_error in a program that links no protocols.
const ProtocolSetup& setup_of(const Manifest& manifest);

/// The registry of protocols makes one, to tell the loader where to ask.
struct SetupSource {
  explicit SetupSource(const ProtocolSetup& (*find)(const std::string& name));
};

}  // namespace magpie::manifest
