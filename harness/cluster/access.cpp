#include "cluster/access.h"

#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>
#include <random>

#include "text/line_reader.h"
#include "text/version.h"

namespace magpie::cluster {
namespace {

constexpr std::size_t kMaxPemBytes = 1 << 20;
constexpr std::size_t kMaxTokenBytes = 1024;

}  // namespace

void ServerAccess::check() const {
  if (certificate.empty() != private_key.empty()) {
    throw text::InputError({}, "--tls-cert and --tls-key go together", "give both");
  }
  if (insecure || (!certificate.empty() && !token.empty()) || endpoint.is_loopback()) return;
  throw text::InputError(
      {}, endpoint.text() + " is beyond loopback, which needs TLS and a join token",
      "give --tls-cert, --tls-key and --token-file; or --insecure on a network that you trust");
}

void ClientAccess::check() const {
  if (endpoint.port == 0) throw text::InputError({}, "--medium needs the port that the medium listens on");
  if (authority.empty() && !server_name.empty()) throw text::InputError({}, "--tls-name needs --tls-ca");
  if (insecure || !authority.empty() || token.empty() || endpoint.is_loopback()) return;
  throw text::InputError({}, "the join token would travel to " + endpoint.text() + " in plain text",
                         "give --tls-ca; or --insecure on a network that you trust");
}

std::string read_pem(const std::filesystem::path& file) {
  std::string pem = text::read_text(file, kMaxPemBytes);
  if (pem.find("-----BEGIN ") == std::string::npos) {
    throw text::InputError({file.string()}, "this is not a PEM file",
                           "it needs a line that starts -----BEGIN");
  }
  return pem;
}

std::string read_token(const std::filesystem::path& file) {
  const char* variable = std::getenv(kTokenVariable);  // NOLINT(concurrency-mt-unsafe): nothing sets any.
  if (file.empty() && variable == nullptr) return {};
  const std::string lines = file.empty() ? text::decode_text(variable, kTokenVariable, kMaxTokenBytes)
                                         : text::read_text(file, kMaxTokenBytes);
  std::string token(text::trim(text::replace_all(lines, "\n", " ")));
  if (!file.empty() && token.empty()) {
    throw text::InputError({file.string()}, "the join token is empty", "make one with: openssl rand -hex 16");
  }
  // Unreadable bytes all decode alike, which would make different tokens equal.
  if (token.find(text::kUnreadable) != std::string::npos) {
    throw text::InputError({file.empty() ? kTokenVariable : file.string()}, "the join token is not text",
                           "make one with: openssl rand -hex 16");
  }
  return token;
}

std::string random_token() {
  std::random_device source;
  return fmt::format("{:08x}{:08x}{:08x}{:08x}", source(), source(), source(), source());
}

bool same_token(std::string_view expected, std::string_view given) {
  if (expected.size() != given.size()) return false;
  unsigned difference = 0;
  for (std::size_t i = 0; i < expected.size(); ++i)
    difference |= static_cast<unsigned>(expected[i] ^ given[i]);
  return difference == 0;
}

const std::string& build_id() { return text::program_build(); }

std::string printable(std::string_view text, std::size_t most) {
  std::string safe(text.substr(0, most));
  std::replace_if(
      safe.begin(), safe.end(), [](unsigned char letter) { return letter < ' ' || letter == 0x7F; }, ' ');
  return safe;
}

}  // namespace magpie::cluster
