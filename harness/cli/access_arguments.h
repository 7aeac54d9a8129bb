// The addresses and credentials of the commands that serve or call the medium.
#pragma once

#include <filesystem>

#include "cli/command.h"
#include "cluster/access.h"

namespace magpie::cli {

class ServerArguments {
 public:
  /// Returns --listen.
  Option& declare(Command& command);
  [[nodiscard]] cluster::ServerAccess load() const;

 private:
  cluster::ServerAccess access_;
  std::filesystem::path token_file_;
};

class ClientArguments {
 public:
  void declare(Command& command);
  [[nodiscard]] cluster::ClientAccess load() const;

 private:
  cluster::ClientAccess access_;
  std::filesystem::path token_file_;
};

void declare_join_timeout(Command& command, std::chrono::nanoseconds& timeout, const std::string& about);

}  // namespace magpie::cli
