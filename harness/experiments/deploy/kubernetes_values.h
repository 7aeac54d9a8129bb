// Names, amounts and users as Kubernetes spells them. Each reader refuses what its API would.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>

#include "text/value.h"

namespace magpie::deploy {

/// What each pod asks for and may use. Without a request, it is estimated.
struct PodResources {
  std::optional<std::size_t> millicores, millicore_limit;
  std::optional<std::size_t> memory_mib, memory_limit_mib;
};

struct PodUser {
  std::uint32_t user = 65534, group = 65534;
};

/// Of a storage class or a claim.
std::string read_object_name(const text::Value& value);
/// The name of a Workload, from a word that needs no change to be part of it.
std::string read_launch_name(const text::Value& value);
/// "2", "0.5" or "500m".
std::size_t read_millicores(const text::Value& value);
/// "512Mi" or "2Gi".
std::size_t read_mebibytes(const text::Value& value);
/// "UID" or "UID:GID"; or "assigned", which leaves it to the cluster and gives nothing.
std::optional<PodUser> read_pod_user(const text::Value& value);

}  // namespace magpie::deploy
