// A host and a port, as users write them.
#pragma once

#include <cstdint>
#include <string>

#include "text/value.h"

namespace magpie::text {

struct Endpoint {
  std::string host;  ///< An IPv6 address has no brackets here.
  std::uint16_t port = 0;

  /// From "HOST:PORT" or "[IPv6]:PORT". Port 0 asks for any free one.
  static Endpoint parse(const Value& value);
  [[nodiscard]] std::string text() const;
  /// Whether every address that the host has is a loopback address.
  [[nodiscard]] bool is_loopback() const;
  /// The numeric address, once it has been found free: the HTTP server does not say why it could not bind.
  /// Throws InputError, naming `option`.
  [[nodiscard]] Endpoint free_address(const std::string& option) const;
};

}  // namespace magpie::text
