// A run between two windows: all that another process of the same build needs to go on with it.
#pragma once

#include <map>
#include <string>
#include <typeinfo>
#include <vector>

#include "node/messages.h"

namespace magpie::run {

/// It does not depend on how the devices were shared out.
struct SavedRun {
  std::string engine;
  std::map<std::string, std::string> observers;
  std::vector<node::DeviceState> devices;

  static std::string key_of(const auto& observer) { return typeid(observer).name(); }

  void archive(auto& archive) { archive(engine, observers, devices); }
};

}  // namespace magpie::run
