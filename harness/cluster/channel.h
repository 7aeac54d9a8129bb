// The client's end of a connection to the medium.
#pragma once

#include <memory>

#include "cluster/access.h"
#include "proto/medium.grpc.pb.h"

namespace magpie::cluster {

/// Keeps gRPC's own log off standard error, unless GRPC_VERBOSITY asks for it.
void quieten_grpc();

class Channel {
 public:
  explicit Channel(ClientAccess access);

  /// Starts afresh. A channel that has failed to connect tries again only while a call waits on it, or else
  /// after many seconds.
  void reconnect();

  [[nodiscard]] v1::Medium::Stub& medium() const { return *stub_; }
  [[nodiscard]] std::string address() const { return access_.endpoint.text(); }
  /// Adds the token.
  void prepare(grpc::ClientContext& context) const;
  /// The same, and gives a single call as long as a peer may be silent.
  void prepare_bounded(grpc::ClientContext& context) const;
  /// Throws text::InputError if the call failed for a reason that trying again cannot mend.
  void throw_if_refused(const grpc::Status& status) const;

 private:
  ClientAccess access_;
  std::unique_ptr<v1::Medium::Stub> stub_;
};

}  // namespace magpie::cluster
