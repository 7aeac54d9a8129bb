// Workers in this process, behind the real wire format but without sockets.
#pragma once

#include <functional>
#include <future>
#include <memory>
#include <stdexcept>
#include <vector>

#include "cluster/cluster_shards.h"
#include "cluster/shard_service.h"
#include "run/emulate.h"
#include "shard/worker.h"

namespace magpie::cluster {

struct Traffic {
  std::size_t grants = 0;
  /// Optional: changes each answer on its way.
  std::function<void(Answer&)> damage;
};

class LocalConnection final : public Connection {
 public:
  LocalConnection(std::vector<node::DeviceSpec> devices, unsigned threads, Traffic& traffic)
      : worker_(std::move(devices), threads), traffic_(traffic) {}

  void send(Request request) override {
    traffic_.grants += request.front().has_grant() ? 1 : 0;
    answer_ =
        std::async(std::launch::deferred, [this, sent = carry(request)] { return service_.answer(sent); });
  }
  Answer receive() override {
    Answer answer = carry(answer_.get());
    if (traffic_.damage) traffic_.damage(answer);
    return answer;
  }
  [[noreturn]] void reject(const Malformed& answer) override { throw std::runtime_error(answer.what()); }

 private:
  template <typename Message>
  static std::vector<Message> carry(const std::vector<Message>& pieces) {
    std::vector<Message> arrived(pieces.size());
    for (std::size_t i = 0; i < pieces.size(); ++i) {
      if (!arrived[i].ParseFromString(pieces[i].SerializeAsString()) ||
          arrived[i].continues() != (i + 1 < pieces.size()))
        throw std::logic_error("the pieces do not hold together");
    }
    return arrived;
  }

  node::Worker worker_;
  ShardService service_{worker_, nullptr};
  Traffic& traffic_;
  std::future<Answer> answer_;
};

/// As `magpie run --workers N --threads T` lays a run out.
inline run::Result emulate_wired(const manifest::Manifest& manifest, std::size_t workers, unsigned threads,
                                 Traffic& traffic, const run::Hooks& hooks = {}) {
  ClusterShards shards(manifest, workers, [&](std::size_t index) {
    return std::make_unique<LocalConnection>(Share(manifest, index, workers).specs(manifest), threads,
                                             traffic);
  });
  return run::emulate(manifest, shards.all(), hooks);
}

}  // namespace magpie::cluster
