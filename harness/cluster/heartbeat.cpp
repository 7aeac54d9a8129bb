#include "cluster/heartbeat.h"

namespace magpie::cluster {

Heartbeat::Heartbeat(const Channel& channel, std::uint64_t session, std::function<void()> on_silence)
    : on_silence_(std::move(on_silence)), thread_([this, &channel, session] { beat(channel, session); }) {}

Heartbeat::~Heartbeat() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
    if (call_ != nullptr) call_->TryCancel();
  }
  stop_signal_.notify_one();
  thread_.join();
}

void Heartbeat::beat(const Channel& channel, std::uint64_t session) {
  v1::Pulse pulse;
  pulse.set_session(session);
  auto answered_at = WallClock::now();
  std::unique_lock lock(mutex_);
  while (!stop_signal_.wait_for(lock, kHeartbeatPeriod, [this] { return stopping_; })) {
    grpc::ClientContext context;
    channel.prepare_bounded(context);
    call_ = &context;
    lock.unlock();
    v1::Nothing answer;
    if (channel.medium().Heartbeat(&context, pulse, &answer).ok()) answered_at = WallClock::now();
    lock.lock();
    call_ = nullptr;
    if (!stopping_ && WallClock::now() - answered_at >= kSilenceLimit) return on_silence_();
  }
}

}  // namespace magpie::cluster
