#include "cluster/worker_client.h"

#include <fmt/core.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <random>
#include <thread>

#include "cluster/channel.h"
#include "cluster/heartbeat.h"
#include "cluster/shard_service.h"
#include "cluster/share.h"
#include "manifest/load.h"
#include "shard/worker.h"
#include "text/yaml.h"

namespace magpie::cluster {
namespace {

constexpr std::chrono::milliseconds kFirstKnockPeriod{50};
constexpr std::chrono::milliseconds kLongestKnockPeriod{400};

std::string default_name() {
  std::array<char, 256> host{};
  gethostname(host.data(), host.size() - 1);
  return fmt::format("{}/{}", host.data(), getpid());
}

void wait_for_medium(Channel& channel, const WorkerOptions& options) {
  const auto deadline = WallClock::now() + options.join_timeout;
  for (auto period = kFirstKnockPeriod;; period = std::min(2 * period, kLongestKnockPeriod)) {
    grpc::ClientContext context;
    channel.prepare_bounded(context);
    v1::Nothing answer;
    const grpc::Status status = channel.medium().Heartbeat(&context, v1::Pulse{}, &answer);
    if (status.ok()) return;
    channel.throw_if_refused(status);
    const std::string reason = printable(status.error_message(), 1000);
    if (WallClock::now() >= deadline) {
      throw std::runtime_error(fmt::format("no medium answered at {} within {}: {}", channel.address(),
                                           text::format_time(options.join_timeout), reason));
    }
    if (period == kFirstKnockPeriod && !options.quiet) {
      const bool hung_up =
          reason.find("Socket closed") != std::string::npos && options.access.authority.empty();
      fmt::print(stderr, "waiting for the medium at {}{}\n", channel.address(),
                 hung_up ? "; if it uses TLS, this worker needs --tls-ca" : "");
    }
    std::this_thread::sleep_for(period);
    channel.reconnect();
  }
}

/// Points each trace and image at the file of the same name in `folder`, if there is one.
void relocate_traces(text::Value& manifest, const std::filesystem::path& folder) {
  std::vector<text::Value*> unvisited{&manifest};
  while (!unvisited.empty()) {
    text::Value& parent = *unvisited.back();
    unvisited.pop_back();
    for (text::Value& child : parent.children) {
      unvisited.push_back(&child);
      if ((parent.key != "trace" && parent.key != "image") || child.key != "file") continue;
      const auto moved = std::filesystem::absolute(folder) / std::filesystem::path(child.scalar).filename();
      if (std::filesystem::exists(moved)) child.scalar = moved.string();
    }
  }
}

std::unique_ptr<node::Shard> take_up(const v1::Assignment& assignment, const WorkerOptions& options) {
  if (assignment.shard() >= assignment.shards()) throw Malformed("an impossible share");
  text::Value yaml = text::parse_yaml(assignment.manifest(), "the medium's manifest");
  if (!options.trace_folder.empty()) relocate_traces(yaml, options.trace_folder);
  const manifest::Manifest manifest =
      manifest::load_value(std::move(yaml), ".", {.library_folders = options.library_folders});
  std::vector<node::DeviceSpec> devices =
      Share(manifest, assignment.shard(), assignment.shards()).specs(manifest);
  if (!options.quiet) {
    fmt::print(stderr, "hosting {} devices of {}, as worker {} of {}\n", devices.size(), manifest.name,
               assignment.shard() + 1, assignment.shards());
  }
  if (options.before_hosting) options.before_hosting(devices.size());
  if (options.observer != nullptr)
    options.observer->on_assigned(manifest.name, assignment.shard(), devices.size());
  return std::make_unique<node::Worker>(std::move(devices), options.threads);
}

using Stream = grpc::ClientReaderWriter<v1::WorkerMessage, v1::MediumMessage>;

/// Returns false once the stream has ended.
bool read_request(Stream& stream, Request& request) {
  request.clear();
  while (stream.Read(&request.emplace_back())) {
    if (!request.back().continues()) return true;
  }
  return false;
}

void answer_until_dismissed(Stream& stream, const WorkerOptions& options) {
  Request request;
  if (!read_request(stream, request)) return;
  if (!request.front().has_assignment()) throw Malformed("the medium sent a message out of turn");
  const std::unique_ptr<node::Shard> shard = take_up(request.front().assignment(), options);
  ShardService service(*shard, options.observer);
  stream.Write(ready_answer().front());
  while (read_request(stream, request)) {
    for (const v1::WorkerMessage& piece : service.answer(request)) stream.Write(piece);
  }
}

}  // namespace

void work(const WorkerOptions& options) {
  Channel channel(options.access);
  v1::WorkerMessage message;
  v1::Hello& hello = *message.mutable_hello();
  hello.set_build(build_id());
  hello.set_name(options.name.empty() ? default_name() : options.name);
  std::random_device entropy;
  hello.set_session(std::uint64_t{entropy()} << 32U | entropy() | 1U);
  wait_for_medium(channel, options);

  grpc::ClientContext context;
  channel.prepare(context);
  std::atomic<bool> silent = false;
  const Heartbeat heartbeat(channel, hello.session(), [&] {
    silent = true;
    context.TryCancel();
  });
  const std::unique_ptr<Stream> stream = channel.medium().Join(&context);
  stream->Write(message);
  try {
    answer_until_dismissed(*stream, options);
  } catch (const std::exception& error) {
    message.set_failure(error.what());
    stream->WriteLast(message, {});
    for (v1::MediumMessage ignored; stream->Read(&ignored);) ignored.Clear();
    throw;
  }

  const grpc::Status status = stream->Finish();
  if (status.ok()) return;
  channel.throw_if_refused(status);
  if (status.error_code() == grpc::StatusCode::ABORTED) {
    throw std::runtime_error("the run broke: " + printable(status.error_message(), 1000));
  }
  if (status.error_code() == grpc::StatusCode::DEADLINE_EXCEEDED) {
    throw std::runtime_error("the medium has given up on this worker: " +
                             printable(status.error_message(), 1000));
  }
  throw std::runtime_error(
      fmt::format("the medium at {} was lost: {}", channel.address(),
                  silent ? fmt::format("nothing came from it for {} s", kSilenceLimit.count())
                         : "its connection closed"));
}

}  // namespace magpie::cluster
