#include "cluster/server.h"

#include <grpcpp/security/server_credentials.h>
#include <grpcpp/server_builder.h>

#include <algorithm>

#include "cluster/channel.h"

namespace magpie::cluster {
namespace {

constexpr std::chrono::milliseconds kStandInPeriod{20};
constexpr std::chrono::milliseconds kFarewell{1000};

struct HeartbeatCall {
  grpc::ServerContext context;
  v1::Pulse pulse;
  grpc::ServerAsyncResponseWriter<v1::Nothing> writer{&context};
};

template <typename Call, typename Reply>
void reply(const std::shared_ptr<Call>& call, const Reply& message, const grpc::Status& status) {
  call->writer.Finish(message, status, upon([call](bool /*ok*/) {}));
}

std::shared_ptr<grpc::ServerCredentials> credentials_of(const ServerAccess& access) {
  if (access.certificate.empty()) return grpc::InsecureServerCredentials();
  grpc::SslServerCredentialsOptions options;
  options.pem_key_cert_pairs.push_back({access.private_key, access.certificate});
  return grpc::SslServerCredentials(options);
}

grpc::Status run_is_over() { return {grpc::StatusCode::ABORTED, "the run is over"}; }

}  // namespace

void answer(const std::shared_ptr<ControlCall>& call, const v1::RunStatus& status) {
  reply(call, status, grpc::Status::OK);
}

void refuse(const std::shared_ptr<ControlCall>& call, const text::InputError& error) {
  reply(call, v1::RunStatus{}, {grpc::StatusCode::INVALID_ARGUMENT, printable(error.what(), 1000)});
}

void answer_too_late(const std::shared_ptr<ControlCall>& call) {
  reply(call, v1::RunStatus{}, run_is_over());
}

Server::Server(ServerAccess access, bool local_port) : access_(std::move(access)) {
  quieten_grpc();
  grpc::ServerBuilder builder;
  // Otherwise a second medium could take the same port, and half of the first one's workers.
  builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_BDP_PROBE, 0);
  builder.AddChannelArgument(GRPC_ARG_ENABLE_CHANNELZ, 0);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_STREAM_LOOKAHEAD_BYTES, kWindowBytes);
  builder.SetMaxReceiveMessageSize(kMaxMessageBytes);
  int port = 0;
  int loopback_port = 0;
  if (!access_.endpoint.host.empty()) {
    access_.check();
    builder.AddListeningPort(access_.endpoint.text(), credentials_of(access_), &port);
  }
  if (local_port) {
    builder.AddListeningPort(local_endpoint_.text(), grpc::InsecureServerCredentials(), &loopback_port);
  }
  builder.RegisterService(&service_);
  queue_ = builder.AddCompletionQueue();
  server_ = builder.BuildAndStart();
  if (!server_) {
    throw text::InputError(
        {},
        "cannot listen on " +
            (local_port && access_.endpoint.host.empty() ? local_endpoint_.host : access_.endpoint.text()),
        std::string("check that the address is this host's and that the port is free") +
            (access_.certificate.empty() ? "" : ", and that the key fits the certificate"));
  }
  access_.endpoint.port = static_cast<std::uint16_t>(port);
  local_endpoint_.port = static_cast<std::uint16_t>(loopback_port);
  accept_join();
  accept_heartbeat();
  accept_control();
  stand_in_ = std::thread([this] { stand_in(); });
}

Server::~Server() {
  {
    const Lock held = lock();
    closing_ = true;
    for (const auto& call : commands_) answer_too_late(call);
    commands_.clear();
    for (const auto& link : links_) link->finish(run_is_over());
    const auto deadline = WallClock::now() + kFarewell;
    const auto is_busy = [](const auto& link) { return link->busy(); };
    while (std::any_of(links_.begin(), links_.end(), is_busy) && WallClock::now() < deadline) {
      serve_one(kStandInPeriod);
    }
  }
  // This waits for every call to be let go, which the stand-in sees to.
  server_->Shutdown(std::chrono::system_clock::now() + kFarewell / 4);
  closed_ = true;
  stand_in_.join();
  queue_->Shutdown();
  void* tag = nullptr;
  for (bool ok = false; queue_->Next(&tag, &ok);) delete static_cast<Completion*>(tag);
}

void Server::stand_in() {
  while (!closed_) {
    std::this_thread::sleep_for(kStandInPeriod);
    const Lock held(mutex_, std::try_to_lock);
    // The bound keeps a flood of calls from starving the emulation.
    for (int served = 0; held && served < 1000 && serve_one({});) ++served;
  }
}

bool Server::serve_one(WallClock::duration most) {
  // gRPC rounds a deadline up to a millisecond, so one of now would still sleep.
  const gpr_timespec deadline =
      most <= WallClock::duration{}
          ? gpr_time_0(GPR_CLOCK_MONOTONIC)
          : gpr_time_add(gpr_now(GPR_CLOCK_MONOTONIC),
                         gpr_time_from_nanos(std::chrono::nanoseconds(most).count(), GPR_TIMESPAN));
  void* tag = nullptr;
  bool ok = false;
  const bool ended = queue_->AsyncNext(&tag, &ok, deadline) == grpc::CompletionQueue::GOT_EVENT;
  const auto now = WallClock::now();
  if (now - std::exchange(served_at_, now) > kSilenceLimit / 2) {
    // The workers are not to blame for a silence that was ours.
    resumed_at_ = now;
    for (const auto& link : links_) link->heard_at(now);
  }
  if (ended) (*std::unique_ptr<Completion>(static_cast<Completion*>(tag)))(ok);
  return ended;
}

grpc::Status Server::admit(const grpc::ServerContext& context) const {
  if (closing_) return run_is_over();
  if (access_.token.empty()) return grpc::Status::OK;
  const auto given = context.client_metadata().find(kTokenKey);
  if (given == context.client_metadata().end()) {
    return {grpc::StatusCode::UNAUTHENTICATED, "it needs a join token; give --token-file"};
  }
  if (same_token(access_.token, {given->second.data(), given->second.size()})) return grpc::Status::OK;
  return {grpc::StatusCode::UNAUTHENTICATED, "the join token is wrong"};
}

void Server::accept_join() {
  const auto call = std::make_shared<JoinCall>();
  service_.RequestJoin(&call->context, &call->stream, queue_.get(), queue_.get(), upon([this, call](bool ok) {
    if (!ok) return;
    if (!closing_) accept_join();
    const auto link = std::make_shared<WorkerLink>(call);
    if (const grpc::Status status = admit(call->context); !status.ok()) return link->finish(status);
    if (!door_open_) return link->finish({grpc::StatusCode::FAILED_PRECONDITION, "it needs no more workers"});
    std::erase_if(links_, [](const auto& other) { return other->finished() && !other->busy(); });
    links_.push_back(link);
    link->read_next();
  }));
}

void Server::accept_heartbeat() {
  const auto call = std::make_shared<HeartbeatCall>();
  service_.RequestHeartbeat(
      &call->context, &call->pulse, &call->writer, queue_.get(), queue_.get(), upon([this, call](bool ok) {
        if (!ok) return;
        if (!closing_) accept_heartbeat();
        const grpc::Status status = admit(call->context);
        for (const auto& link : links_) {
          const bool its = link->session() != 0 && link->session() == call->pulse.session();
          if (its && status.ok()) link->heard_at(served_at_);
        }
        reply(call, v1::Nothing{}, status);
      }));
}

void Server::accept_control() {
  const auto call = std::make_shared<ControlCall>();
  service_.RequestControl(&call->context, &call->command, &call->writer, queue_.get(), queue_.get(),
                          upon([this, call](bool ok) {
                            if (!ok) return;
                            if (!closing_) accept_control();
                            const grpc::Status status = admit(call->context);
                            if (!status.ok()) return reply(call, v1::RunStatus{}, status);
                            commands_.push_back(call);
                            has_commands_ = true;
                          }));
}

std::vector<std::shared_ptr<ControlCall>> Server::take_commands() {
  if (!has_commands_) return {};
  const Lock held = lock();
  has_commands_ = false;
  return std::exchange(commands_, {});
}

void Server::idle(WallClock::duration most) {
  const Lock held = lock();
  const auto deadline = WallClock::now() + most;
  do {
    serve_one(deadline - WallClock::now());
  } while (!has_commands_ && served_at_ < deadline);
}

}  // namespace magpie::cluster
