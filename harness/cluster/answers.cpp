#include "cluster/answers.h"

#include <algorithm>

namespace magpie::cluster {
namespace {

constexpr Nanos kLongestHold = std::chrono::minutes{1};
/// Enough for a client to work through a full answer.
constexpr Nanos kTimeToAskAgain = std::chrono::seconds{3};

}  // namespace

Answers::~Answers() {
  for (const Held& held : held_) answer_too_late(held.call);
}

void Answers::add(std::shared_ptr<ControlCall> call, v1::RunStatus answer) {
  const Nanos wait = std::clamp(Nanos{call->command.wait()}, Nanos{}, kLongestHold);
  if (!expects_a_caller()) returning_ = 0;
  if (wait > Nanos{} && returning_ > 0) --returning_;
  held_.push_back({std::move(call), std::move(answer), WallClock::now() + wait});
}

void Answers::release(const v1::RunStatus& status) {
  const auto now = WallClock::now();
  const auto is_half_full = [this](std::uint32_t number) { return subscriptions_.is_half_full(number); };
  for (Held& held : held_) {
    const v1::Command& command = held.call->command;
    const bool settled = status.state() == v1::RunStatus::ENDED ||
                         (status.state() == v1::RunStatus::PAUSED && !command.wait_while_paused());
    if (!settled && now < held.deadline && std::ranges::none_of(command.take(), is_half_full)) continue;
    if (!settled && command.wait() > 0) {
      ++returning_;
      expected_until_ = now + kTimeToAskAgain;
    }
    held.answer.MergeFrom(status);
    for (const std::uint32_t number : command.take()) subscriptions_.take(number, held.answer);
    answer(std::exchange(held.call, nullptr), held.answer);
  }
  std::erase_if(held_, [](const Held& held) { return held.call == nullptr; });
}

}  // namespace magpie::cluster
