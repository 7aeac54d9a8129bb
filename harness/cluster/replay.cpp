#include "cluster/replay.h"

#include <fmt/core.h>

#include "cluster/conductor.h"
#include "run/emulate.h"
#include "run/interrupt.h"

namespace magpie::cluster {

Replay::Replay(ServerAccess access) {
  const bool listens = !access.endpoint.host.empty();
  if (!listens) access = {.token = random_token()};
  token_ = access.token;
  server_ = std::make_unique<Server>(std::move(access), true);
  if (listens) fmt::print(stderr, "listening on {}\n", server_->endpoint().text());
  const Server::Lock held = server_->lock();
  server_->close_door();
}

Replay::~Replay() = default;

ClientAccess Replay::own_access() const { return {.endpoint = server_->local_endpoint(), .token = token_}; }

void Replay::play(const manifest::Manifest& manifest, const Plan& plan,
                  std::vector<run::Observer*> observers) {
  run::catch_interrupts();
  run::StopOnInterrupt interrupt;
  Snapshots snapshots;
  Activity activity;
  Conductor conductor(*server_, snapshots, activity, plan);
  run::Hooks hooks{.observers = std::move(observers), .controls = {&interrupt, &snapshots, &conductor}};
  hooks.observers.insert(hooks.observers.end(), {&activity, &conductor});
  for (std::optional<TrueTime> target = TrueTime{}; target && !run::interrupted();
       target = conductor.restart()) {
    hooks.from = snapshots.state_for(*target);
    const run::Result result = run::emulate(manifest, hooks);
    if (!conductor.has_begun()) throw std::runtime_error(result.error);
  }
}

}  // namespace magpie::cluster
