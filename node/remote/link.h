// A user's program, and the gRPC service through which it is given one event at a time.
#pragma once

#include <grpcpp/server.h>

#include <filesystem>
#include <memory>
#include <optional>
#include <string>

#include "node/units.h"
#include "proto/firmware.grpc.pb.h"
#include "remote/process.h"

namespace magpie::remote {

namespace wire = firmware::v1;

/// For one thread at a time, which does all the serving itself: waking another would take longer than an
/// event.
class Link {
 public:
  /// Starts the program, and waits for its declarations. Throws library::Unusable.
  Link(const std::filesystem::path& program, Nanos event_timeout);
  ~Link();
  Link(const Link&) = delete;
  Link& operator=(const Link&) = delete;

  [[nodiscard]] const wire::Declarations& declarations() const { return declarations_; }
  /// The answer lasts until the next call. A program that hangs or goes away is answered for with a
  /// `failure`.
  const wire::Answer& exchange(const wire::Event& event);
  /// Then it can be given no further event.
  [[nodiscard]] bool is_lost() const { return !process_; }

 private:
  struct Stream {
    grpc::ServerContext context;
    grpc::ServerAsyncReaderWriter<wire::Event, wire::Answer> pipe{&context};
  };

  /// The tag of an operation that is being begun.
  void* begin_operation();
  /// Whether an operation ended within that time.
  bool end_operation(std::chrono::milliseconds within);
  /// Stays awake for a moment, since sleeping and waking take longer than a whole event. That is wasted if
  /// the program is slow or needs this processor, so after each miss it is left out for twice as many events.
  void poll();
  /// Whether every operation that was begun has succeeded within the time, from which it takes what it
  /// waited.
  bool await_operations(Nanos& time_left);
  /// Waits for the stream that has the token, and for its first message.
  bool admit(Nanos time_left);
  [[nodiscard]] bool has_token() const;
  /// Ends the program, which has not answered in that time, and says why.
  std::string give_up(Nanos timeout);
  void shut_down();

  Nanos event_timeout_;
  std::string token_;
  wire::Port::AsyncService service_;
  std::unique_ptr<grpc::ServerCompletionQueue> queue_;
  std::unique_ptr<grpc::Server> server_;
  std::unique_ptr<Stream> stream_;
  int operations_ = 0;
  int back_off_ = 0;
  int polls_to_skip_ = 0;
  bool is_broken_ = false;
  std::optional<Process> process_;
  wire::Declarations declarations_;
  wire::Answer answer_, loss_;
};

}  // namespace magpie::remote
