#include "manifest/protocol_setup.h"

#include <stdexcept>

namespace magpie::manifest {
namespace {

const ProtocolSetup& (*find_setup)(const std::string& name) = nullptr;

}  // namespace

SetupSource::SetupSource(const ProtocolSetup& (*find)(const std::string& name)) { find_setup = find; }

const ProtocolSetup& setup_of(const Manifest& manifest) {
  if (find_setup == nullptr)
    throw std::logic_error("a program that loads manifests must link magpie_protocols, or magpie_run");
  return find_setup(manifest.protocol);
}

}  // namespace magpie::manifest
