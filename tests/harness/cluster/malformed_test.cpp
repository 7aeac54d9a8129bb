// A client of our own sends a real medium what no worker would.
#include <grpcpp/create_channel.h>
#include <grpcpp/security/credentials.h>

#include <limits>

#include "cluster/channel.h"
#include "processes.h"

namespace magpie::cluster {
namespace {

/// Sends its messages on one stream, and returns how the medium ended it.
grpc::Status join_with(const Channel& channel, const std::vector<v1::WorkerMessage>& messages) {
  grpc::ClientContext context;
  channel.prepare(context);
  context.set_deadline(std::chrono::system_clock::now() + 60s);
  const auto stream = channel.medium().Join(&context);
  v1::MediumMessage answer;
  for (const v1::WorkerMessage& message : messages) {
    if (!stream->Write(message) || !stream->Read(&answer)) break;
  }
  while (stream->Read(&answer)) answer.Clear();
  return stream->Finish();
}

class RudeClient : public Cluster {
 protected:
  void SetUp() override {
    Cluster::SetUp();
    host.emplace("env MAGPIE_TOKEN=secret " + medium("short.yaml --workers 1"));
    ASSERT_TRUE(host->says("listening"));
    channel.emplace(ClientAccess{.endpoint = Endpoint::parse(text::Value::of(address)), .token = "secret"});
    hello.mutable_hello()->set_name("rude\x1b[2J");
    const std::string refusal = join_with(*channel, {hello}).error_message() + "\n";
    hello.mutable_hello()->set_build(between(refusal, "the medium runs build ", "\n"));
    ready.mutable_ready();
  }

  std::optional<Process> host;
  std::optional<Channel> channel;
  v1::WorkerMessage hello, ready;
};

TEST_F(RudeClient, CannotKeepAGoodWorkerOut) {
  v1::WorkerMessage unreadable;
  unreadable.GetReflection()->MutableUnknownFields(&unreadable)->AddLengthDelimited(1, "\xFF\xFF\xFF");
  for (const std::vector<v1::WorkerMessage>& messages :
       {std::vector{v1::WorkerMessage{}}, {ready}, {unreadable}, {hello, hello}, {hello, unreadable}}) {
    EXPECT_FALSE(join_with(*channel, messages).ok());
  }
  const Channel tokenless({.endpoint = Endpoint::parse(text::Value::of(address))});
  EXPECT_EQ(join_with(tokenless, {hello, ready}).error_code(), grpc::StatusCode::UNAUTHENTICATED);

  std::vector<v1::Command> commands(4);
  commands[1].set_step(INT64_MIN);
  commands[2].set_speed(std::numeric_limits<double>::quiet_NaN());
  commands[3].set_inject("{{{");
  for (const v1::Command& command : commands) {
    grpc::ClientContext context;
    channel->prepare_bounded(context);
    v1::RunStatus status;
    EXPECT_EQ(channel->medium().Control(&context, command, &status).error_code(),
              grpc::StatusCode::INVALID_ARGUMENT);
  }
  expect_exit(0, "env MAGPIE_TOKEN=secret " + worker());
  EXPECT_EQ(host->wait(), 0);
}

TEST_F(RudeClient, BreaksTheRunThatItJoinedAndIsNamed) {
  v1::WorkerMessage report;
  report.mutable_report()->add_records()->set_device(1'000'000);
  EXPECT_EQ(join_with(*channel, {hello, ready, report}).error_code(), grpc::StatusCode::ABORTED);
  EXPECT_EQ(host->wait(), 3);
  EXPECT_THAT(host->output(), HasSubstr("worker rude?[2J sent"));
}

}  // namespace
}  // namespace magpie::cluster
