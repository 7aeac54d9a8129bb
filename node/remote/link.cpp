#include "remote/link.h"

#include <fmt/format.h>
#include <grpcpp/security/server_credentials.h>
#include <grpcpp/server_builder.h>
#include <openssl/crypto.h>
#include <openssl/rand.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <thread>

#include "library/shared_object.h"

namespace magpie::remote {
namespace {

/// Waits are counted in these, so that time for which the whole run was suspended is not held against it.
constexpr std::chrono::milliseconds kSlice{50};
constexpr Nanos kLeastTimeToStart = std::chrono::seconds{60};
constexpr std::chrono::milliseconds kTimeToLeave{1000};
constexpr std::chrono::microseconds kPoll{300};
constexpr int kMostPollsToSkip = 256;

std::string new_token() {
  std::array<unsigned char, 16> bytes{};
  if (RAND_bytes(bytes.data(), bytes.size()) != 1) throw std::runtime_error("cannot draw a random token");
  return fmt::format("{:02x}", fmt::join(bytes, ""));
}

}  // namespace

Link::Link(const std::filesystem::path& program, Nanos event_timeout)
    : event_timeout_(event_timeout), token_(new_token()) {
  grpc::ServerBuilder builder;
  builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);
  // Each would add work to every event.
  builder.AddChannelArgument(GRPC_ARG_HTTP2_BDP_PROBE, 0);
  builder.AddChannelArgument(GRPC_ARG_ENABLE_CHANNELZ, 0);
  builder.AddChannelArgument(GRPC_ARG_MINIMAL_STACK, 1);
  int port = 0;
  builder.AddListeningPort("127.0.0.1:0", grpc::InsecureServerCredentials(), &port);
  builder.RegisterService(&service_);
  queue_ = builder.AddCompletionQueue();
  server_ = builder.BuildAndStart();
  if (!server_) throw std::runtime_error("cannot listen on 127.0.0.1 for " + program.string());
  try {
    process_.emplace(program, std::vector{fmt::format("MAGPIE_FIRMWARE_ADDRESS=127.0.0.1:{}", port),
                                          "MAGPIE_FIRMWARE_TOKEN=" + token_});
    const Nanos time_to_start = std::max(event_timeout, kLeastTimeToStart);
    if (!admit(time_to_start)) throw library::Unusable("it did not start: " + give_up(time_to_start));
    if (!answer_.failure().empty()) throw library::Unusable(answer_.failure());
    declarations_ = answer_.declarations();
  } catch (...) {
    shut_down();
    throw;
  }
}

Link::~Link() { shut_down(); }

void Link::shut_down() {
  if (process_ && stream_) {
    Nanos time_left = kTimeToLeave;
    stream_->pipe.Finish(grpc::Status::OK, begin_operation());
    await_operations(time_left);
    // It may have files of its own to close.
    process_->await_end(kTimeToLeave);
  }
  process_.reset();
  // That ends the operations that are left, and then waits for the stream to be let go.
  std::jthread closer([this] { server_->Shutdown(std::chrono::system_clock::now()); });
  void* tag = nullptr;
  bool ok = false;
  for (; operations_ > 0; --operations_) queue_->Next(&tag, &ok);
  stream_.reset();
  closer.join();
  queue_->Shutdown();
  while (queue_->Next(&tag, &ok)) continue;
}

void* Link::begin_operation() {
  ++operations_;
  return this;
}

bool Link::end_operation(std::chrono::milliseconds within) {
  // gRPC rounds a deadline up to a millisecond, so one of now would sleep.
  const gpr_timespec deadline = within.count() == 0 ? gpr_inf_past(GPR_CLOCK_MONOTONIC)
                                                    : gpr_time_from_millis(within.count(), GPR_TIMESPAN);
  void* tag = nullptr;
  bool ok = false;
  if (queue_->AsyncNext(&tag, &ok, deadline) != grpc::CompletionQueue::GOT_EVENT) return false;
  --operations_;
  is_broken_ = is_broken_ || !ok;
  return true;
}

void Link::poll() {
  if (polls_to_skip_ > 0) {
    --polls_to_skip_;
    return;
  }
  const auto deadline = std::chrono::steady_clock::now() + kPoll;
  while (operations_ > 0) {
    if (end_operation({}) || std::chrono::steady_clock::now() < deadline) continue;
    polls_to_skip_ = back_off_ = std::min(2 * back_off_ + 1, kMostPollsToSkip);
    return;
  }
  back_off_ /= 2;
}

bool Link::await_operations(Nanos& time_left) {
  while (operations_ > 0) {
    if (end_operation(kSlice)) continue;
    time_left -= kSlice;
    if (time_left <= Nanos{} || process_->ending()) return false;
  }
  return !is_broken_;
}

bool Link::has_token() const {
  const auto& metadata = stream_->context.client_metadata();
  const auto given = metadata.find("magpie-token");
  return given != metadata.end() && given->second.size() == token_.size() &&
         CRYPTO_memcmp(given->second.data(), token_.data(), token_.size()) == 0;
}

bool Link::admit(Nanos time_left) {
  for (; time_left > Nanos{}; time_left -= kSlice) {
    stream_ = std::make_unique<Stream>();
    is_broken_ = false;
    service_.RequestServe(&stream_->context, &stream_->pipe, queue_.get(), queue_.get(), begin_operation());
    if (!await_operations(time_left)) return false;
    if (has_token()) {
      stream_->pipe.Read(&answer_, begin_operation());
      return await_operations(time_left);
    }
    stream_->pipe.Finish({grpc::StatusCode::UNAUTHENTICATED, "the token is wrong"}, begin_operation());
    if (!await_operations(time_left) && operations_ > 0) return false;
  }
  return false;
}

std::string Link::give_up(Nanos timeout) {
  // A process that dies closes its stream first.
  if (is_broken_) process_->await_end(kTimeToLeave);
  std::string cause;
  if (const std::optional<std::string>& ending = process_->ending()) {
    cause = "its process " + *ending;
  } else if (is_broken_) {
    cause = "it closed its stream, or sent something other than an Answer";
  } else {
    cause = fmt::format("it hangs: it had not answered after {:g} s", to_seconds(timeout));
    // It may answer this with where it is.
    process_->signal(SIGUSR1);
    Nanos time_left = kTimeToLeave;
    if (await_operations(time_left) && !answer_.failure().empty()) cause += "\n" + answer_.failure();
  }
  process_.reset();
  return cause;
}

const wire::Answer& Link::exchange(const wire::Event& event) {
  // The read sends a frame of flow control. In this order, the program is already at work by then.
  stream_->pipe.Write(event, begin_operation());
  stream_->pipe.Read(&answer_, begin_operation());
  poll();
  Nanos time_left = event_timeout_;
  if (await_operations(time_left)) return answer_;
  loss_.set_failure(give_up(event_timeout_));
  return loss_;
}

}  // namespace magpie::remote
