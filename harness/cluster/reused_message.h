// A report holds thousands of small messages. Allocating and freeing each would cost as much as the checker.
#pragma once

#include <google/protobuf/arena.h>

#include <memory>
#include <vector>

namespace magpie::cluster {

template <typename Message>
class ReusedMessage {
 public:
  /// An empty message in place of the last.
  Message& renew() {
    if (arena_.Reset() > room_.size() && room_.size() < kMostRoom) {
      std::destroy_at(&arena_);
      room_.resize(4 * room_.size());
      std::construct_at(&arena_, room_.data(), room_.size());
    }
    message_ = google::protobuf::Arena::CreateMessage<Message>(&arena_);
    return *message_;
  }
  const Message& operator*() const { return *message_; }

 private:
  static constexpr std::size_t kMostRoom = 1U << 20U;

  std::vector<char> room_ = std::vector<char>(kMostRoom >> 8U);
  google::protobuf::Arena arena_{room_.data(), room_.size()};
  Message* message_ = google::protobuf::Arena::CreateMessage<Message>(&arena_);
};

}  // namespace magpie::cluster
