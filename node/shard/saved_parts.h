// A copy of what a device's four actors own.
#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <span>
#include <stdexcept>
#include <tuple>
#include <type_traits>
#include <vector>

#include "models/capacitor.h"
#include "models/clock.h"
#include "models/wake_receiver.h"
#include "node/archive.h"
#include "shard/controller.h"

namespace magpie::node {

struct SavedParts {
  std::tuple<std::optional<Clock>, std::optional<WakeReceiver>, std::optional<Capacitor>,
             std::optional<Controller>>
      models;
  std::vector<std::byte> firmware;  ///< The copy of the controller only points to the firmware object.
  std::shared_ptr<Machine> machine;
};

inline void save_model(std::shared_ptr<Machine>& machine, SavedParts& parts) { machine->save(parts.machine); }
inline void restore_model(std::shared_ptr<Machine>& machine, const SavedParts& parts) {
  machine->restore(*parts.machine);
}

template <typename Model>
concept Saveable = std::is_same_v<Model, Clock> || std::is_same_v<Model, WakeReceiver> ||
    std::is_same_v<Model, Capacitor> || std::is_same_v<Model, Controller>;

template <typename Model>
void save_model(Model& model, SavedParts& parts) {
  if constexpr (Saveable<Model>) {
    std::get<std::optional<Model>>(parts.models) = model;
  } else {
    throw std::logic_error("this device cannot be saved");
  }
  if constexpr (std::is_same_v<Model, Controller>) {
    const std::span<std::byte> memory = model.firmware_memory();
    parts.firmware.assign(memory.begin(), memory.end());
  }
}

template <typename Model>
void restore_model(Model& model, const SavedParts& parts) {
  if constexpr (Saveable<Model>) {
    if (const auto& saved = std::get<std::optional<Model>>(parts.models)) model = *saved;
  }
  if constexpr (std::is_same_v<Model, Controller>) {
    std::copy(parts.firmware.begin(), parts.firmware.end(), model.firmware_memory().begin());
  }
}

template <typename Model>
[[gnu::noinline, gnu::cold]] void archive_model(Model& model, Archive& archive) {
  if constexpr (Saveable<Model>) {
    archive(model);
  } else {
    archive(*model);
  }
}

}  // namespace magpie::node
