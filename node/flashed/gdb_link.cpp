#include "flashed/gdb_link.h"

#include <arpa/inet.h>
#include <fmt/core.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include <system_error>
#include <utility>

namespace magpie::flashed {
namespace {

/// Well past the size that the server announces.
constexpr std::size_t kLongestPacket = 1U << 16U;

bool is_readable(int socket, std::chrono::milliseconds patience) {
  pollfd watched{.fd = socket, .events = POLLIN};
  return poll(&watched, 1, static_cast<int>(patience.count())) > 0;
}

std::string checksum_of(std::string_view packet) {
  unsigned sum = 0;
  for (const char letter : packet) sum += static_cast<std::uint8_t>(letter);
  return fmt::format("{:02x}", sum % 256);
}

}  // namespace

GdbLink::GdbLink(std::uint16_t port) : listener_(socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0)) {
  const int yes = 1;
  setsockopt(listener_, SOL_SOCKET, SO_REUSEADDR, &yes, sizeof(yes));
  const sockaddr_in address{
      .sin_family = AF_INET, .sin_port = htons(port), .sin_addr{htonl(INADDR_LOOPBACK)}};
  if (bind(listener_, reinterpret_cast<const sockaddr*>(&address), sizeof(address)) == 0 &&
      listen(listener_, 1) == 0) {
    return;
  }
  const int error = errno;
  close(listener_);
  throw std::system_error(error, std::generic_category(), fmt::format("cannot listen on 127.0.0.1:{}", port));
}

GdbLink::~GdbLink() {
  hang_up();
  close(listener_);
}

std::uint16_t GdbLink::port() const {
  sockaddr_in address{};
  socklen_t size = sizeof(address);
  getsockname(listener_, reinterpret_cast<sockaddr*>(&address), &size);
  return ntohs(address.sin_port);
}

bool GdbLink::accept(std::chrono::milliseconds patience) {
  if (is_readable(listener_, patience)) peer_ = accept4(listener_, nullptr, nullptr, SOCK_CLOEXEC);
  const int yes = 1;
  if (connected()) setsockopt(peer_, IPPROTO_TCP, TCP_NODELAY, &yes, sizeof(yes));
  return connected();
}

void GdbLink::hang_up() {
  if (connected()) close(std::exchange(peer_, -1));
}

std::optional<char> GdbLink::next_letter() {
  char letter = 0;
  if (connected() && recv(peer_, &letter, 1, 0) == 1) return letter;
  hang_up();
  return {};
}

void GdbLink::write(std::string_view letters) {
  if (connected() && ::send(peer_, letters.data(), letters.size(), MSG_NOSIGNAL) != std::ssize(letters))
    hang_up();
}

std::optional<std::string> GdbLink::receive() {
  std::string packet;
  while (const std::optional<char> letter = next_letter()) {
    if (*letter == '$') {
      packet.clear();
    } else if (*letter != '#') {
      packet += *letter;
      if (packet.size() > kLongestPacket) hang_up();
    } else {
      const std::string sum{next_letter().value_or(' '), next_letter().value_or(' ')};
      write(sum == checksum_of(packet) ? "+" : "-");
      if (sum == checksum_of(packet)) return packet;
    }
  }
  return {};
}

void GdbLink::send(std::string_view packet) { write(fmt::format("${}#{}", packet, checksum_of(packet))); }

bool GdbLink::interrupted() {
  while (connected() && is_readable(peer_, {})) {
    if (next_letter() == '\x03') return true;
  }
  return false;
}

}  // namespace magpie::flashed
