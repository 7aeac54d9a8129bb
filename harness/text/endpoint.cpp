#include "text/endpoint.h"

#include <arpa/inet.h>
#include <fmt/core.h>
#include <netdb.h>

#include <algorithm>
#include <charconv>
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

}  // namespace magpie::text
