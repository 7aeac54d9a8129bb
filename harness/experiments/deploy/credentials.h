#pragma once

#include <string>
#include <string_view>

namespace magpie::deploy {

/// The name in the certificate. Workers are told to expect it, so the medium may run on any host.
inline constexpr std::string_view kTlsName = "magpie-medium";

struct Credentials {
  std::string token;
  std::string certificate, private_key;  ///< PEM. Self-signed, and valid for a year.
};

Credentials new_credentials();

std::string base64(std::string_view bytes);

}  // namespace magpie::deploy
