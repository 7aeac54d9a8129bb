// The medium's end of one worker's stream.
#pragma once

#include <deque>
#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "cluster/access.h"
#include "cluster/pieces.h"
#include "proto/medium.grpc.pb.h"

namespace magpie::cluster {

/// Runs when an asynchronous operation ends, and is told whether it succeeded.
using Completion = std::function<void(bool)>;
/// As a tag for the completion queue, whose reader deletes it.
inline void* upon(Completion completion) { return new Completion(std::move(completion)); }

struct JoinCall {
  grpc::ServerContext context;
  grpc::ServerAsyncReaderWriter<v1::MediumMessage, v1::WorkerMessage> stream{&context};
};

/// Nothing here blocks: things happen while the server's queue is read. Use it under the server's lock.
class WorkerLink : public std::enable_shared_from_this<WorkerLink> {
 public:
  explicit WorkerLink(std::shared_ptr<JoinCall> call);

  /// Forgets the last answer, and waits for the next.
  void read_next();
  /// Until this is called, an answer ends with its first message, so that a stranger cannot fill our memory.
  void accept_pieces() { accepts_pieces_ = true; }
  /// Null until all its pieces have come.
  [[nodiscard]] Answer* received() { return has_answer_ ? &answer_ : nullptr; }
  void send(const v1::MediumMessage& message);
  /// Ends the stream after what has been sent.
  void finish(const grpc::Status& status);

  [[nodiscard]] bool finished() const { return verdict_.has_value(); }
  /// Whether gRPC still has work to do on the stream.
  [[nodiscard]] bool busy() const { return reading_ || writing_; }
  /// Why the worker can no longer be relied on, if that is so.
  [[nodiscard]] std::optional<std::string> trouble(WallClock::time_point now) const;

  /// Whether that trouble is its own word, which another worker would only repeat.
  [[nodiscard]] bool has_failed() const { return has_answer_ && answer_.back().has_failure(); }

  void introduce(const v1::Hello& hello);
  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] std::uint64_t session() const { return session_; }
  void heard_at(WallClock::time_point now) { last_heard_ = now; }

 private:
  void read_piece();
  void write(const v1::MediumMessage& message);
  void write_backlog();

  std::shared_ptr<JoinCall> call_;  ///< Let go once finished, or the server could not shut down.
  std::string name_;
  std::uint64_t session_ = 0;
  WallClock::time_point last_heard_ = WallClock::now();

  Answer answer_;
  std::deque<v1::MediumMessage> backlog_;
  std::optional<grpc::Status> verdict_;
  bool accepts_pieces_ = false, has_answer_ = false, reading_ = false, writing_ = false, closed_ = false;
};

}  // namespace magpie::cluster
