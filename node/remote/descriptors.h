// The program's own account of its gRPC services, from which a client can work without generated code.
#pragma once

#include <string>

namespace magpie::remote {

/// A serialised google.protobuf.FileDescriptorSet, in which each file follows those that it imports.
std::string descriptor_set();

}  // namespace magpie::remote
