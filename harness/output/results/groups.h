// The service that each named group of reporters got.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "manifest/manifest.h"
#include "outcome/result.h"

namespace magpie::run {

struct GroupService {
  std::vector<NodeId> ids;
  std::size_t heard = 0;
  checker::Yields whole, judged;
};

std::map<std::string, GroupService> groups_of(const manifest::Manifest& manifest, const Result& result);

}  // namespace magpie::run
