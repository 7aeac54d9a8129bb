#include "cluster/channel.h"

#include <fmt/core.h>
#include <grpc/support/log.h>
#include <grpcpp/create_channel.h>
#include <grpcpp/security/credentials.h>

#include <cstdlib>

namespace magpie::cluster {

void quieten_grpc() {
  // NOLINTNEXTLINE(concurrency-mt-unsafe): nothing sets any.
  if (std::getenv("GRPC_VERBOSITY") == nullptr) gpr_set_log_function([](gpr_log_func_args* /*entry*/) {});
}

Channel::Channel(ClientAccess access) : access_(std::move(access)) {
  access_.check();
  quieten_grpc();
  reconnect();
}

void Channel::reconnect() {
  grpc::ChannelArguments arguments;
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  arguments.SetMaxReceiveMessageSize(kMaxMessageBytes);
  // Otherwise a new channel would inherit the old one's back-off.
  arguments.SetInt(GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1);
  arguments.SetInt(GRPC_ARG_INITIAL_RECONNECT_BACKOFF_MS, 100);
  arguments.SetInt(GRPC_ARG_MAX_RECONNECT_BACKOFF_MS, 1000);
  arguments.SetInt(GRPC_ARG_DNS_MIN_TIME_BETWEEN_RESOLUTIONS_MS, 1000);
  // Most messages are small and each waits for an answer: these features would only add work to every one.
  arguments.SetInt(GRPC_ARG_ENABLE_RETRIES, 0);
  arguments.SetInt(GRPC_ARG_HTTP2_BDP_PROBE, 0);
  arguments.SetInt(GRPC_ARG_ENABLE_CHANNELZ, 0);
  arguments.SetInt(GRPC_ARG_HTTP2_STREAM_LOOKAHEAD_BYTES, kWindowBytes);
  if (!access_.server_name.empty()) arguments.SetSslTargetNameOverride(access_.server_name);
  const auto credentials = access_.authority.empty()
                               ? grpc::InsecureChannelCredentials()
                               : grpc::SslCredentials({.pem_root_certs = access_.authority});
  stub_ = v1::Medium::NewStub(grpc::CreateCustomChannel("dns:///" + address(), credentials, arguments));
}

void Channel::prepare(grpc::ClientContext& context) const {
  if (!access_.token.empty()) context.AddMetadata(kTokenKey, access_.token);
}

void Channel::prepare_bounded(grpc::ClientContext& context) const {
  prepare(context);
  context.set_deadline(std::chrono::system_clock::now() + kSilenceLimit);
}

void Channel::throw_if_refused(const grpc::Status& status) const {
  const std::string message = printable(status.error_message(), 1000);
  const auto mentions = [&](const char* words) { return message.find(words) != std::string::npos; };
  switch (status.error_code()) {
    case grpc::StatusCode::UNAUTHENTICATED:
    case grpc::StatusCode::FAILED_PRECONDITION:
    case grpc::StatusCode::INVALID_ARGUMENT:
      throw text::InputError({}, fmt::format("the medium at {} refused: {}", address(), message));
    default: break;
  }
  // gRPC gives these the same code as a medium that is not up yet.
  if (mentions("SSL_ERROR_SSL") || mentions("is not in peer certificate") || mentions("security connector")) {
    throw text::InputError({}, fmt::format("TLS with the medium at {} failed: {}", address(), message),
                           "check --tls-ca and --tls-name against the medium's --tls-cert");
  }
}

}  // namespace magpie::cluster
