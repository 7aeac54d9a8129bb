#include "remote/descriptors.h"

#include <google/protobuf/descriptor.pb.h>

#include "proto/firmware.pb.h"
#include "proto/medium.pb.h"

namespace magpie::remote {

std::string descriptor_set() {
  google::protobuf::FileDescriptorSet set;
  for (const auto* message :
       {v1::Nothing::descriptor(), v1::Command::descriptor(), firmware::v1::Event::descriptor()}) {
    message->file()->CopyTo(set.add_file());
  }
  return set.SerializeAsString();
}

}  // namespace magpie::remote
