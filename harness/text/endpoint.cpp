#include "text/endpoint.h"

#include <arpa/inet.h>
#include <fmt/core.h>
#include <netdb.h>
#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <charconv>
#include <cstring>
#include <memory>

namespace magpie::text {
namespace {

bool is_loopback_address(const addrinfo& entry) {
  if (entry.ai_family == AF_INET6) {
    return IN6_IS_ADDR_LOOPBACK(&reinterpret_cast<const sockaddr_in6*>(entry.ai_addr)->sin6_addr);
  }
  const std::uint32_t address = ntohl(reinterpret_cast<const sockaddr_in*>(entry.ai_addr)->sin_addr.s_addr);
  return entry.ai_family == AF_INET && address >> 24U == IN_LOOPBACKNET;
}

}  // namespace

Endpoint Endpoint::parse(const Value& value) {
  const std::string& given = value.string();
  const std::size_t colon = given.rfind(':');
  Endpoint endpoint{given.substr(0, colon)};
  const bool bracketed = endpoint.host.starts_with('[') && endpoint.host.ends_with(']');
  if (bracketed) endpoint.host = endpoint.host.substr(1, endpoint.host.size() - 2);
  const auto is_host_letter = [&](unsigned char letter) {
    return std::isalnum(letter) != 0 || letter == '.' || letter == '-' || letter == '_' ||
           (bracketed && letter == ':');
  };
  const char* end = given.data() + given.size();
  const auto port = std::from_chars(given.data() + colon + 1, end, endpoint.port);
  if (colon == std::string::npos || port.ec != std::errc{} || port.ptr != end || endpoint.host.empty() ||
      !std::all_of(endpoint.host.begin(), endpoint.host.end(), is_host_letter)) {
    value.fail("this is not HOST:PORT", "write, for example, 127.0.0.1:7400 or [::1]:7400");
  }
  return endpoint;
}

std::string Endpoint::text() const {
  return host.find(':') == std::string::npos ? fmt::format("{}:{}", host, port)
                                             : fmt::format("[{}]:{}", host, port);
}

bool Endpoint::is_loopback() const {
  addrinfo* found = nullptr;
  if (getaddrinfo(host.c_str(), nullptr, nullptr, &found) != 0) return false;
  const std::unique_ptr<addrinfo, decltype(&freeaddrinfo)> owner(found, freeaddrinfo);
  for (const addrinfo* entry = found; entry != nullptr; entry = entry->ai_next) {
    if (!is_loopback_address(*entry)) return false;
  }
  return true;
}

Endpoint Endpoint::free_address(const std::string& option) const {
  const auto cannot_listen = [&](std::string_view reason, std::string suggestion = {}) {
    return InputError({option}, fmt::format("cannot listen on {}: {}", text(), reason),
                      std::move(suggestion));
  };
  const addrinfo wanted{.ai_socktype = SOCK_STREAM};
  addrinfo* found = nullptr;
  if (const int error = getaddrinfo(host.c_str(), std::to_string(port).c_str(), &wanted, &found)) {
    throw cannot_listen(gai_strerror(error));
  }
  const std::unique_ptr<addrinfo, decltype(&freeaddrinfo)> owner(found, freeaddrinfo);
  // Every client that is given "localhost" tries IPv4, but not every one tries IPv6.
  const addrinfo* address = found;
  while (address->ai_family != AF_INET && address->ai_next != nullptr) address = address->ai_next;

  const int probe = socket(address->ai_family, SOCK_STREAM | SOCK_CLOEXEC, 0);
  const int yes = 1;
  const bool bound = probe >= 0 && setsockopt(probe, SOL_SOCKET, SO_REUSEADDR, &yes, sizeof yes) == 0 &&
                     bind(probe, address->ai_addr, address->ai_addrlen) == 0;
  const int error = errno;
  if (probe >= 0) close(probe);
  if (!bound && error == EADDRINUSE)
    throw cannot_listen("the port is in use", "choose another, or 0 for any free one");
  if (!bound) throw cannot_listen(std::strerror(error));

  std::array<char, NI_MAXHOST> numeric{};
  getnameinfo(address->ai_addr, address->ai_addrlen, numeric.data(), numeric.size(), nullptr, 0,
              NI_NUMERICHOST);
  return {numeric.data(), port};
}

}  // namespace magpie::text
