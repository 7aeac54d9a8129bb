// The protocols that `protocol.name` can choose from. To add one, put a file in this folder that
// defines a Registration at namespace scope, and link the protocol's library here.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "checker/protocol_checker.h"
#include "checker/violation.h"
#include "manifest/manifest.h"
#include "manifest/protocol_setup.h"
#include "node/device_spec.h"
#include "node/plain_firmware.h"
#include "outcome/protocol_results.h"

namespace magpie::protocols {

// What a protocol gets unless it registers its own. Each is MagPie's, in the form that suits any firmware:
// slots and trees are counted where a Status shows them, and only the rules in `promises` are enforced.
std::shared_ptr<const manifest::ProtocolSetup> common_setup();
checker::ProtocolCheckerFactory common_checker();
std::shared_ptr<const run::ProtocolResults> common_results();

struct Protocol {
  node::FirmwareFactory reporter;
  node::FirmwareFactory sink;
  checker::Promises promises;
  /// Optional: takes the place of the two factories, for firmware that has settings beyond its Config.
  std::function<node::FirmwareFactory(const manifest::Manifest&, NodeId)> configured;
  /// Optional: another protocol that stands in for this one under the manifest's settings, or null.
  std::function<const Protocol*(const manifest::Manifest&)> variant;

  /// Its keys and its sizing. A variant's is not asked.
  std::shared_ptr<const manifest::ProtocolSetup> setup = common_setup();
  /// Its rules and its accounts.
  checker::ProtocolCheckerFactory make_checker = common_checker();
  /// Its sections of the results.
  std::shared_ptr<const run::ProtocolResults> results = common_results();
};

template <typename Role>
node::FirmwareFactory factory() {
  return node::firmware_factory<Role>();
}

/// For a role whose constructor sets every pointer in it for good. Runs of it resume from a saved state, and
/// need no round trips to workers.
template <typename Role>
node::FirmwareFactory portable_factory(auto... extras) {
  return node::firmware_factory<Role>(true, extras...);
}

/// Made before any emulation starts: the registry has no lock.
struct Registration {
  Registration(const std::string& name, Protocol protocol);
};

/// Throws std::invalid_argument, naming the choices, if there is no such protocol.
const Protocol& find(const std::string& name);
/// The one that the manifest names, or its variant.
const Protocol& find(const manifest::Manifest& manifest);
/// Sorted.
std::vector<std::string> names();

}  // namespace magpie::protocols
