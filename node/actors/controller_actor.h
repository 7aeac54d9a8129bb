// The actor that stands for a device. It spawns the other three, and ends with them.
#pragma once

#include <array>
#include <memory>
#include <optional>
#include <string>

#include "actors/contacts.h"
#include "actors/machine.h"
#include "node/device_spec.h"

namespace magpie::node {

class DeviceActor final : public message::ControllerActor::base {
 public:
  DeviceActor(caf::actor_config& config, message::ShardActor shard, const DeviceSpec& spec,
              std::shared_ptr<Machine> machine);

  behavior_type make_behavior() override;
  void on_exit() override;

 private:
  enum class Task : std::uint8_t { running, metering, saving };

  /// Takes an answer, and goes on with the task once it has them all.
  template <typename Answer>
  message::Answered take(const Answer& answer);
  message::Answered run();
  message::Answered stop();
  message::Answered finish_metering();
  void take_saved_part(message::Saved& saved);
  void restore(const std::string& state);
  void report(const caf::error& failure);

  message::ShardActor shard_;
  Contacts contacts_;
  Context context_;
  std::shared_ptr<Machine> machine_;
  Task task_ = Task::running;

  /// What the task has gathered so far. Seldom in use, so kept out of the way.
  struct Gathered {
    std::optional<DeviceSnapshot> meters;
    std::optional<core::LocalTime> reading;
    std::array<std::string, 3> parts;  ///< By message::Part.
  };
  std::unique_ptr<Gathered> gathered_;
};

}  // namespace magpie::node
