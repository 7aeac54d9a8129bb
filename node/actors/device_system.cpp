#include "actors/device_system.h"

#include <caf/actor_system_config.hpp>
#include <caf/logger.hpp>
#include <caf/scoped_actor.hpp>
#include <stdexcept>
#include <variant>
#include <vector>

#include "actors/caller_scheduler.h"
#include "actors/controller_actor.h"

namespace magpie::node {

struct SystemConfig : caf::actor_system_config {
  explicit SystemConfig(Scheduling scheduling) {
    if (scheduling == Scheduling::stock) {
      // Idle threads then wait for work, where the default policy would poll for it.
      set("scheduler.policy", caf::atom("sharing"));
      return;
    }
    module_factories.emplace_back(
        [](caf::actor_system& system) -> caf::actor_system::module* { return new CallerScheduler(system); });
  }
};

class DeviceSystem::Actors {
 public:
  explicit Actors(Scheduling scheduling)
      : config_(scheduling),
        scheduler_(scheduling == Scheduling::caller ? &static_cast<CallerScheduler&>(system_.scheduler())
                                                    : nullptr) {}
  Actors(const Actors&) = delete;
  Actors& operator=(const Actors&) = delete;
  ~Actors() {
    for (const message::ControllerActor& device : devices_)
      shard_->send_exit(device, caf::exit_reason::user_shutdown);
    run_actors();
  }

  void spawn(const DeviceSpec& spec, std::shared_ptr<Machine> machine) {
    const auto shard = caf::actor_cast<message::ShardActor>(shard_);
    devices_.push_back(system_.spawn<DeviceActor>(shard, spec, std::move(machine)));
    run_actors();
    // Spawning ties this thread to the system's logger, which logs nothing but takes a lock for every
    // message.
    caf::logger::set_current_actor_system(nullptr);
  }

  template <typename Answer, typename Question>
  Answer ask(std::size_t device, Question question) {
    if (!std::holds_alternative<message::Failed>(answer_)) {
      shard_->send(devices_[device], std::move(question));
      run_actors();
      if (scheduler_ != nullptr && !shard_->has_next_message())
        throw std::logic_error("a device did not answer");
      shard_->receive(take_answer_);
    }
    if (const auto* failure = std::get_if<message::Failed>(&answer_))
      throw std::runtime_error(failure->cause);
    return std::get<Answer>(std::move(answer_));
  }

 private:
  void run_actors() {
    if (scheduler_ != nullptr) scheduler_->run_actors();
  }

  SystemConfig config_;
  caf::actor_system system_{config_};
  CallerScheduler* scheduler_;  ///< Null under the stock scheduler.
  caf::scoped_actor shard_{system_};
  std::vector<message::ControllerActor> devices_;

  /// A failure stays, since its device has ended.
  std::variant<message::Stopped, DeviceSnapshot, message::Saved, message::Failed> answer_;
  caf::behavior take_answer_{
      [this](message::Stopped& stopped) { answer_ = std::move(stopped); },
      [this](const DeviceSnapshot& meters) { answer_ = meters; },
      [this](message::Saved& saved) { answer_ = std::move(saved); },
      [this](message::Failed& failure) { answer_ = std::move(failure); },
  };
};

DeviceSystem::DeviceSystem(Scheduling scheduling) : actors_(std::make_unique<Actors>(scheduling)) {}
DeviceSystem::~DeviceSystem() = default;

void DeviceSystem::spawn(const DeviceSpec& spec, std::shared_ptr<Machine> machine) {
  actors_->spawn(spec, std::move(machine));
}

message::Stopped DeviceSystem::run(std::size_t device, message::Run order) {
  return actors_->ask<message::Stopped>(device, std::move(order));
}

DeviceSnapshot DeviceSystem::read_meters(std::size_t device, TrueTime now) {
  return actors_->ask<DeviceSnapshot>(device, message::ReadMeters{now});
}

std::string DeviceSystem::save(std::size_t device) {
  return actors_->ask<message::Saved>(device, message::Save{}).state;
}

message::Stopped DeviceSystem::restore(std::size_t device, std::string state) {
  return actors_->ask<message::Stopped>(device, message::Restore{std::move(state)});
}

}  // namespace magpie::node
