// Relays TCP connections on loopback, holding every byte back for a while in each direction.
// Usage: slow_link TARGET_PORT DELAY_US. Prints the port that it listens on, and runs until it is killed.
#include <arpa/inet.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <cstdio>
#include <deque>
#include <string>
#include <vector>

namespace {

using Clock = std::chrono::steady_clock;

sockaddr_in loopback(int port) {
  return {.sin_family = AF_INET,
          .sin_port = htons(static_cast<std::uint16_t>(port)),
          .sin_addr = {htonl(INADDR_LOOPBACK)}};
}

class Relay {
 public:
  Relay(int listener, int target_port, Clock::duration delay)
      : listener_(listener), target_port_(target_port), delay_(delay) {}

  void step() {
    std::vector<pollfd> watched{{listener_, POLLIN}};
    for (const Direction& direction : directions_) watched.push_back({direction.from, POLLIN});
    const auto wait = held_.empty() ? std::chrono::milliseconds{500} : held_.front().due - Clock::now();
    const timespec timeout{.tv_nsec = std::max<long>(0, wait.count())};
    ppoll(watched.data(), watched.size(), &timeout, nullptr);
    for (std::size_t i = 1; i < watched.size(); ++i) {
      if (watched[i].revents != 0) take(directions_[i - 1]);
    }
    if (watched[0].revents != 0) connect_next();
    for (; !held_.empty() && held_.front().due <= Clock::now(); held_.pop_front()) {
      const Held& next = held_.front();
      if (next.bytes.empty()) shutdown(next.to, SHUT_WR);
      send(next.to, next.bytes.data(), next.bytes.size(), MSG_NOSIGNAL);
    }
  }

 private:
  struct Direction {
    int from, to;
  };
  struct Held {
    Clock::time_point due;
    int to;
    std::string bytes;  ///< None for the end of the stream.
  };

  void connect_next() {
    const int near = accept(listener_, nullptr, nullptr);
    const int far = socket(AF_INET, SOCK_STREAM, 0);
    const sockaddr_in target = loopback(target_port_);
    if (connect(far, reinterpret_cast<const sockaddr*>(&target), sizeof target) != 0) std::perror("connect");
    const int yes = 1;
    for (const int end : {near, far}) setsockopt(end, IPPROTO_TCP, TCP_NODELAY, &yes, sizeof yes);
    directions_.insert(directions_.end(), {{near, far}, {far, near}});
  }

  void take(Direction& direction) {
    const ssize_t size = std::max<ssize_t>(0, read(direction.from, buffer_.data(), buffer_.size()));
    held_.push_back({Clock::now() + delay_, direction.to, {buffer_.begin(), buffer_.begin() + size}});
    if (size == 0) direction.from = -1;
  }

  int listener_, target_port_;
  Clock::duration delay_;
  std::vector<Direction> directions_;
  std::deque<Held> held_;
  std::array<char, 1 << 16> buffer_{};
};

}  // namespace

int main(int argc, char** argv) {
  if (argc != 3) {
    std::fputs("usage: slow_link TARGET_PORT DELAY_US\n", stderr);
    return 2;
  }
  const int listener = socket(AF_INET, SOCK_STREAM, 0);
  sockaddr_in address = loopback(0);
  socklen_t size = sizeof address;
  if (bind(listener, reinterpret_cast<sockaddr*>(&address), size) != 0 || listen(listener, 16) != 0) {
    std::perror("listen");
    return 3;
  }
  getsockname(listener, reinterpret_cast<sockaddr*>(&address), &size);
  std::printf("listening on 127.0.0.1:%d\n", ntohs(address.sin_port));
  std::fflush(stdout);
  Relay relay(listener, std::stoi(argv[1]), std::chrono::microseconds{std::stoi(argv[2])});
  for (;;) relay.step();
}
