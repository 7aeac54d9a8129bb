// --mqtt, --influx and what goes with them, for every command that takes them.
#pragma once

#include <optional>
#include <vector>

#include "cli/command.h"
#include "cluster/access.h"
#include "collect/gateway.h"

namespace magpie::cli {

class GatewayArguments {
 public:
  void declare(Command& command);
  /// Nothing if no output was asked for. Throws text::InputError.
  [[nodiscard]] std::optional<collect::Outputs> load() const;
  /// One for each of that many sinks' clocks.
  [[nodiscard]] std::vector<std::optional<collect::UtcTime>> clock_zeros(std::size_t clocks) const;

 private:
  [[nodiscard]] std::string read_password() const;

  std::optional<cluster::Endpoint> endpoint_;
  collect::Broker broker_;
  collect::Outputs outputs_;
  std::filesystem::path password_file_;
  bool insecure_ = false;
  std::string needs_broker_;  ///< An option that was given, and is of no use without one.
  std::vector<std::optional<collect::UtcTime>> clock_zeros_;
};

}  // namespace magpie::cli
