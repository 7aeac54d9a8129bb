// The medium's gRPC server. The thread that runs the emulation also does the server's work while it
// waits for workers, so that no message has to cross from one thread to another.
#pragma once

#include <grpcpp/server.h>

#include <atomic>
#include <condition_variable>
#include <memory>
#include <mutex>
#include <thread>
#include <vector>

#include "cluster/access.h"
#include "cluster/worker_link.h"

namespace magpie::cluster {

struct ControlCall {
  grpc::ServerContext context;
  v1::Command command;
  grpc::ServerAsyncResponseWriter<v1::RunStatus> writer{&context};
};

void answer(const std::shared_ptr<ControlCall>& call, const v1::RunStatus& status);
void refuse(const std::shared_ptr<ControlCall>& call, const text::InputError& error);
void answer_too_late(const std::shared_ptr<ControlCall>& call);

class Server {
 public:
  using Lock = std::unique_lock<std::mutex>;

  /// Listens as `access` says, if its endpoint has a host. `local_port` adds a plain port on loopback,
  /// under the same token, for the live view and for workers that this process starts.
  Server(ServerAccess access, bool local_port);
  ~Server();
  Server(const Server&) = delete;
  Server& operator=(const Server&) = delete;

  [[nodiscard]] const Endpoint& endpoint() const { return access_.endpoint; }
  [[nodiscard]] const Endpoint& local_endpoint() const { return local_endpoint_; }

  /// Those that have come since the last call, each of which must be answered. Cheap when there are none.
  std::vector<std::shared_ptr<ControlCall>> take_commands();
  [[nodiscard]] bool has_commands() const { return has_commands_; }
  /// Serves until a command comes, or for `most`.
  void idle(WallClock::duration most);

  [[nodiscard]] Lock lock() { return Lock(mutex_); }
  // The rest needs the lock.
  /// Completes one operation, if any ends within `most`.
  bool serve_one(WallClock::duration most);
  [[nodiscard]] const std::vector<std::shared_ptr<WorkerLink>>& links() const { return links_; }
  /// From now on, workers are turned away.
  void close_door() { door_open_ = false; }
  /// Whether this process has lately stood still for so long that its workers will have left.
  [[nodiscard]] bool was_stopped() const { return WallClock::now() - resumed_at_ < kSilenceLimit; }

 private:
  void accept_join();
  void accept_heartbeat();
  void accept_control();
  [[nodiscard]] grpc::Status admit(const grpc::ServerContext& context) const;
  void stand_in();

  ServerAccess access_;
  Endpoint local_endpoint_{"127.0.0.1"};
  v1::Medium::AsyncService service_;
  std::unique_ptr<grpc::ServerCompletionQueue> queue_;
  std::unique_ptr<grpc::Server> server_;

  std::mutex mutex_;
  std::vector<std::shared_ptr<WorkerLink>> links_;
  std::vector<std::shared_ptr<ControlCall>> commands_;
  std::atomic<bool> has_commands_ = false;
  bool door_open_ = true;
  bool closing_ = false;
  WallClock::time_point served_at_ = WallClock::now();
  WallClock::time_point resumed_at_ = served_at_ - kSilenceLimit;

  /// Serves while the emulation's thread is busy elsewhere, so that busy is not taken for lost.
  std::thread stand_in_;
  std::atomic<bool> closed_ = false;
};

}  // namespace magpie::cluster
