// Where the medium listens, and who may talk to it.
#pragma once

#include <chrono>
#include <cstdint>
#include <filesystem>
#include <string>

#include "text/endpoint.h"

namespace magpie::cluster {

using text::Endpoint;
using WallClock = std::chrono::steady_clock;

inline constexpr std::chrono::seconds kHeartbeatPeriod{1};
/// A peer that has not been heard for this long is lost.
inline constexpr std::chrono::seconds kSilenceLimit{8};
inline constexpr int kMaxMessageBytes = 64 << 20;
/// Of flow control: enough for a report to cross without waiting for its reader.
inline constexpr int kWindowBytes = 8 << 20;
inline constexpr const char* kTokenKey = "magpie-token-bin";
inline constexpr const char* kTokenVariable = "MAGPIE_TOKEN";

struct ServerAccess {
  Endpoint endpoint;
  std::string certificate, private_key;  ///< PEM. Without them, plain text.
  std::string token;                     ///< Without it, anyone may join and control.
  bool insecure = false;

  /// Throws text::InputError if this would expose the medium without `insecure`.
  void check() const;
};

struct ClientAccess {
  Endpoint endpoint;
  std::string authority;    ///< PEM. Without it, plain text.
  std::string server_name;  ///< Expected in the certificate, if it is not the endpoint's host.
  std::string token;
  bool insecure = false;

  /// Throws text::InputError if this would expose the token without `insecure`.
  void check() const;
};

std::string read_pem(const std::filesystem::path& file);
/// From the file if one is named, or else from the environment; empty if neither has one.
std::string read_token(const std::filesystem::path& file);
std::string random_token();
/// Takes the same time wherever the two differ.
bool same_token(std::string_view expected, std::string_view given);

/// The version and a hash of this program's file. Results are only promised to agree within one build.
const std::string& build_id();
/// A peer's text, made safe to print.
std::string printable(std::string_view text, std::size_t most);

}  // namespace magpie::cluster
