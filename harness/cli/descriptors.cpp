#include <cstdio>

#include "cli/command.h"
#include "remote/descriptors.h"

namespace magpie::cli {
namespace {

void define_descriptors(Command& command) {
  command.action = [] {
    const std::string bytes = remote::descriptor_set();
    return std::fwrite(bytes.data(), 1, bytes.size(), stdout) == bytes.size() ? Exit::done : Exit::broke;
  };
}

const Registration kDescriptors{
    "descriptors", "Write the gRPC services' .proto files as a binary descriptor set", define_descriptors};

}  // namespace
}  // namespace magpie::cli
