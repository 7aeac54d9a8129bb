#include "shard/actors.h"

#include <array>
#include <caf/actor_system_config.hpp>
#include <caf/allowed_unsafe_message_type.hpp>
#include <caf/event_based_actor.hpp>
#include <caf/logger.hpp>
#include <caf/mailbox_element.hpp>
#include <caf/send.hpp>
#include <utility>

#include "node/archive.h"
#include "node/cache.h"
#include "shard/caller_scheduler.h"
#include "shard/controller.h"
#include "shard/hosting.h"
#include "shard/peripherals.h"
#include "shard/saved_parts.h"

namespace magpie::node {
/// Sending it gives up the baton. It never leaves the process, so it needs no serialisation.
struct BatonToken {
  /// One of these.
  struct Chore {
    SavedParts* save_to = nullptr;
    const SavedParts* restore_from = nullptr;
    Archive* archive = nullptr;
  };

  Baton* baton = nullptr;
  const Chore* chore = nullptr;  ///< With one, the actors do nothing else.
};
}  // namespace magpie::node

CAF_ALLOW_UNSAFE_MESSAGE_TYPE(magpie::node::BatonToken)

namespace magpie::node {
namespace {

/// A device's actors, by Part.
using Group = std::array<caf::actor, kParts>;

using Envelope = caf::mailbox_element_vals<BatonToken>;

/// Tells a baton's envelope from CAF's own messages, such as the one that ends an actor.
constexpr caf::message_id kBatonMail = caf::make_message_id(std::uint64_t{1});

BatonToken& token_in(caf::mailbox_element& envelope) {
  return std::get<0>(static_cast<Envelope&>(envelope).data());
}

/// Runs the actors of one device, of which only the baton's holder is ever awake. Its group keeps it alive.
/// Each thread has one.
class Relay final : public caf::execution_unit {
 public:
  /// Every message uses it again.
  caf::mailbox_element_ptr spare = caf::make_mailbox_element(nullptr, kBatonMail, {}, BatonToken{});

  void work_for(caf::actor_system& system) { system_ = &system; }
  void exec_later(caf::resumable* holder) override { holder_ = holder; }
  void drain(Trickle& meanwhile) {
    while (holder_ != nullptr) {
      meanwhile.step();
      std::exchange(holder_, nullptr)->resume(this, 1);
    }
  }

 private:
  caf::resumable* holder_ = nullptr;
};

/// Inlined, so that the processor predicts each actor's successor apart from the others'.
[[gnu::always_inline]] inline void pass_on(const Group& group, caf::mailbox_element_ptr envelope,
                                           caf::execution_unit* unit) {
  const Part next = token_in(*envelope).baton->route.take_next();
  group[static_cast<std::size_t>(next)]->enqueue(std::move(envelope), unit);
}

[[gnu::noinline, gnu::cold]] void note_failure(Baton& baton) noexcept {
  baton.failure = std::current_exception();
}

template <typename Model>
[[gnu::noinline]] void do_chore(const BatonToken::Chore& chore, Model& model) {
  if (chore.save_to != nullptr) save_model(model, *chore.save_to);
  if (chore.restore_from != nullptr) restore_model(model, *chore.restore_from);
  if (chore.archive != nullptr) archive_model(model, *chore.archive);
}

/// The only owner of one model. It serves each baton that it is sent, and passes it on.
///
/// A device has one baton, so an actor needs room for one and no two threads ever send to it at once. The
/// baton therefore has a mailbox of its own, without the atomics, priorities and pattern matching of CAF's
/// general one, which cost more than all the models together.
template <typename Model>
class PartActor final : public caf::event_based_actor {
 public:
  PartActor(caf::actor_config& config, const Group* group, Model model)
      : caf::event_based_actor(config), group_(group), model_(std::move(model)) {}

  /// An actor without a behaviour would end at once.
  caf::behavior make_behavior() override {
    return {[](const caf::unit_t&) {}};
  }

  using caf::event_based_actor::enqueue;
  void enqueue(caf::mailbox_element_ptr mail, caf::execution_unit* unit) override {
    if (mail->mid != kBatonMail) return enqueue_other(mail, unit);
    envelope_ = mail.release();
    static_cast<Relay*>(unit)->exec_later(this);
  }

  resume_result resume(caf::execution_unit* unit, std::size_t most) override {
    if (envelope_ == nullptr) return caf::event_based_actor::resume(unit, most);
    const bool goes_on = take(token_in(*envelope_));
    caf::mailbox_element_ptr envelope(std::exchange(envelope_, nullptr));
    if (goes_on) {
      pass_on(*group_, std::move(envelope), unit);
    } else {
      static_cast<Relay*>(unit)->spare.swap(envelope);
    }
    return awaiting_message;
  }

 private:
  [[gnu::noinline]] void enqueue_other(caf::mailbox_element_ptr& mail, caf::execution_unit* unit) {
    caf::event_based_actor::enqueue(std::move(mail), unit);
  }

  /// Returns whether the baton goes on.
  [[gnu::always_inline]] bool take(const BatonToken& token) {
    Baton& baton = *token.baton;
    try {
      token.chore == nullptr ? serve(model_, baton) : do_chore(*token.chore, model_);
    } catch (...) {
      note_failure(baton);
      return false;
    }
    constexpr bool kEndsRounds =
        std::is_same_v<Model, Controller> || std::is_same_v<Model, std::shared_ptr<Machine>>;
    return !kEndsRounds || !baton.route.empty();
  }

  /// Its own, from `enqueue` to the `resume` that follows at once.
  caf::mailbox_element* envelope_ = nullptr;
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

  void send(std::size_t device, BatonToken token, Trickle& meanwhile) {
    thread_local Relay relay;
    relay.work_for(system);
    token_in(*relay.spare) = token;
    pass_on(groups[device], std::move(relay.spare), &relay);
    relay.drain(meanwhile);
  }

  void send_to_all_parts(std::size_t device, Baton& baton, const BatonToken::Chore& chore) {
    for (const Part part : {Part::clock, Part::wake_receiver, Part::energy}) baton.route.add(part);
    Trickle nothing;
    send(device, {&baton, &chore}, nothing);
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
    if (spec.machine) {
      system_->spawn(group, Part::controller, spec.machine(spec));
    } else {
      system_->spawn(group, Part::controller, Controller(std::move(spec)));
    }
  }
  // Spawning ties this thread to the system's logger, which logs nothing but takes a lock for every message.
  caf::logger::set_current_actor_system(nullptr);
}

Actors::~Actors() = default;

void Actors::fetch(std::size_t device, Trickle& trickle) const {
  constexpr std::array<std::size_t, kParts> kSizes{sizeof(PartActor<Clock>), sizeof(PartActor<WakeReceiver>),
                                                   sizeof(PartActor<Capacitor>),
                                                   sizeof(PartActor<Controller>)};
  // A baton touches the start of an actor and its model, but not CAF's general mailbox between them.
  constexpr std::size_t kUntouched = sizeof(caf::event_based_actor);
  for (std::size_t part = 0; part < kParts; ++part) {
    const auto* start = caf::actor_cast<caf::abstract_actor*>(system_->groups[device][part]);
    const auto* actor = static_cast<const caf::event_based_actor*>(start);
    prefetch_line(start);
    prefetch_line(static_cast<const caf::resumable*>(actor));
    trickle.add(reinterpret_cast<const std::byte*>(actor) + kUntouched, kSizes[part] - kUntouched);
  }
}

void Actors::prepare_fetch(std::size_t device) const { prefetch(system_->groups[device]); }

void Actors::run(std::size_t device, Baton& baton, Trickle& meanwhile) {
  if (baton.snapshot == nullptr) baton.skip_to_alarm();
  system_->send(device, {&baton}, meanwhile);
}

void Actors::save(std::size_t device, Baton& baton, SavedParts& parts) {
  system_->send_to_all_parts(device, baton, {.save_to = &parts});
}

void Actors::restore(std::size_t device, Baton& baton, const SavedParts& parts) {
  system_->send_to_all_parts(device, baton, {.restore_from = &parts});
}

void Actors::archive(std::size_t device, Baton& baton, Archive& archive) {
  archive(baton);
  system_->send_to_all_parts(device, baton, {.archive = &archive});
  rethrow_failure(baton);
}

}  // namespace magpie::node
