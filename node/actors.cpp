#include "node/actors.h"

#include <array>
#include <caf/actor_system_config.hpp>
#include <caf/allowed_unsafe_message_type.hpp>
#include <caf/event_based_actor.hpp>
#include <caf/logger.hpp>
#include <caf/send.hpp>
#include <utility>

#include "node/cache.h"
#include "node/caller_scheduler.h"
#include "node/controller.h"
#include "node/peripherals.h"

namespace magpie::node {
/// Sending it gives up the baton. It never leaves the process, so it needs no serialisation.
struct BatonToken {
  Baton* baton = nullptr;
};
}  // namespace magpie::node

CAF_ALLOW_UNSAFE_MESSAGE_TYPE(magpie::node::BatonToken)

namespace magpie::node {
namespace {

/// A device's actors, by Part.
using Group = std::array<caf::actor, kParts>;

const caf::actor& next_holder(const Group& group, Baton& baton) {
  return group[static_cast<std::size_t>(baton.route.take_next())];
}

/// The only owner of one model. It serves each baton that it is sent, and passes it on.
template <typename Model>
class PartActor final : public caf::event_based_actor {
 public:
  PartActor(caf::actor_config& config, const Group* group, Model model)
      : caf::event_based_actor(config), group_(group), model_(std::move(model)) {}

  caf::behavior make_behavior() override {
    return {[this](BatonToken token) {
      take(token);
      // With any other result, even void, CAF prepares a reply.
      return caf::delegated<void>{};
    }};
  }

 private:
  void take(BatonToken token) {
    Baton& baton = *token.baton;
    try {
      serve(model_, baton);
    } catch (...) {
      baton.failure = std::current_exception();
      return;
    }
    if (std::is_same_v<Model, Controller> && baton.route.empty()) return;
    // No reply is due, so the message names no sender, which saves counting a reference to it.
    anon_send(next_holder(*group_, baton), token);
  }

  const Group* group_;
  Model model_;
};

struct SchedulerConfig : caf::actor_system_config {
  SchedulerConfig() {
    module_factories.emplace_back(
        [](caf::actor_system& system) -> caf::actor_system::module* { return new CallerScheduler(system); });
  }
};

}  // namespace

struct Actors::System {
  SchedulerConfig config;
  caf::actor_system system{config};
  std::vector<Group> groups;

  template <typename Model>
  void spawn(Group& group, Part part, Model model) {
    group[static_cast<std::size_t>(part)] =
        system.spawn<PartActor<Model>, caf::hidden>(&group, std::move(model));
    // Starting it now puts its behaviour next to it in memory.
    static_cast<CallerScheduler&>(system.scheduler()).drain();
  }

  System() = default;
  System(const System&) = delete;
  System& operator=(const System&) = delete;
  ~System() {
    for (const Group& group : groups) {
      for (const caf::actor& actor : group) {
        if (actor) caf::anon_send_exit(actor, caf::exit_reason::user_shutdown);
      }
    }
    static_cast<CallerScheduler&>(system.scheduler()).drain();
  }
};

Actors::Actors(std::vector<DeviceSpec> devices) : system_(std::make_unique<System>()) {
  system_->groups.resize(devices.size());
  for (std::size_t i = 0; i < devices.size(); ++i) {
    DeviceSpec& spec = devices[i];
    Group& group = system_->groups[i];
    system_->spawn(group, Part::clock, Clock(spec.hardware));
    system_->spawn(group, Part::wake_receiver, WakeReceiver(spec.hardware, spec.seed, spec.config.id));
    system_->spawn(group, Part::energy, Capacitor(spec));
    system_->spawn(group, Part::controller, Controller(std::move(spec)));
  }
  // Spawning ties this thread to the system's logger, which logs nothing but takes a lock for every message.
  caf::logger::set_current_actor_system(nullptr);
}

Actors::~Actors() = default;

void Actors::fetch(std::size_t device, Trickle& trickle) const {
  constexpr std::array<std::size_t, kParts> kSizes{sizeof(PartActor<Clock>), sizeof(PartActor<WakeReceiver>),
                                                   sizeof(PartActor<Capacitor>),
                                                   sizeof(PartActor<Controller>)};
  // CAF's control block comes before an actor, and its behaviour after.
  constexpr std::size_t kAround = 256;
  for (std::size_t part = 0; part < kParts; ++part) {
    trickle.add(caf::actor_cast<caf::actor_control_block*>(system_->groups[device][part]),
                kSizes[part] + kAround);
  }
}

void Actors::run(std::size_t device, Baton& baton, Trickle& meanwhile) {
  CallerUnit unit(system_->system);
  next_holder(system_->groups[device], baton)
      ->enqueue(caf::make_mailbox_element(nullptr, caf::make_message_id(), {}, BatonToken{&baton}), &unit);
  unit.drain([&] { meanwhile.step(); });
}

}  // namespace magpie::node
