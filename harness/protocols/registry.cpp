#include "protocols/registry.h"

#include <map>
#include <stdexcept>
#include <utility>

#include "magpie/checker.h"
#include "magpie/results.h"
#include "protocols/common_setup.h"

namespace magpie::protocols {
namespace {

std::map<std::string, Protocol>& registry() {
  static std::map<std::string, Protocol> protocols;
  return protocols;
}

/// A manifest may be loaded with a name that is not registered, though not run.
const manifest::ProtocolSetup& setup_named(const std::string& name) {
  static const CommonSetup kForOthers;
  const auto found = registry().find(name);
  return found == registry().end() ? kForOthers : *found->second.setup;
}
const manifest::SetupSource kSetups{setup_named};

}  // namespace

std::shared_ptr<const manifest::ProtocolSetup> common_setup() { return std::make_shared<CommonSetup>(); }
checker::ProtocolCheckerFactory common_checker() { return make_magpie_checker; }
std::shared_ptr<const run::ProtocolResults> common_results() { return std::make_shared<MagpieResults>(); }

Registration::Registration(const std::string& name, Protocol protocol) {
  registry()[name] = std::move(protocol);
}

const Protocol& find(const std::string& name) {
  const auto found = registry().find(name);
  if (found != registry().end()) return found->second;
  std::string choices;
  for (const std::string& each : names()) choices += (choices.empty() ? "" : ", ") + each;
  throw std::invalid_argument("this build has no protocol '" + name + "'; it has: " + choices);
}

const Protocol& find(const manifest::Manifest& manifest) {
  const Protocol& named = find(manifest.protocol);
  const Protocol* variant = named.variant ? named.variant(manifest) : nullptr;
  return variant != nullptr ? *variant : named;
}

std::vector<std::string> names() {
  std::vector<std::string> all;
  for (const auto& [name, protocol] : registry()) all.push_back(name);
  return all;
}

}  // namespace magpie::protocols
