// The medium's end of the wire: a shard whose calls are requests to a worker.
#pragma once

#include <memory>

#include "cluster/pieces.h"
#include "cluster/report_rules.h"
#include "cluster/share.h"
#include "cluster/wire.h"

namespace magpie::cluster {

/// The way to one worker. Each `send` is followed by one `receive`.
class Connection {
 public:
  virtual ~Connection() = default;
  virtual void send(Request request) = 0;
  virtual Answer receive() = 0;
  /// Throws an error that names the worker.
  [[noreturn]] virtual void reject(const Malformed& answer) = 0;
};

class RemoteShard final : public node::Shard {
 public:
  RemoteShard(std::unique_ptr<Connection> connection, const manifest::Manifest& manifest, Share share);

  [[nodiscard]] bool hosts(NodeId device) const override { return share_.has(device); }
  [[nodiscard]] bool is_remote() const override { return true; }
  void grant(const node::Grant& grant) override;
  void collect(node::Report& report) override;
  std::vector<node::DeviceSnapshot> snapshot(TrueTime time) override;
  [[nodiscard]] bool can_save() const override { return can_save_; }
  std::vector<node::DeviceState> save(TrueTime time) override;
  void restore(const std::vector<node::DeviceState>& states) override;

 private:
  /// Gives the next answer to `read`, and rejects it if that throws Malformed.
  auto receive(const auto& read);

  std::unique_ptr<Connection> connection_;
  Share share_;
  ReportRules rules_;
  bool can_save_;
};

}  // namespace magpie::cluster
