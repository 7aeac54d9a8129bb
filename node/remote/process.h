// The process in which a user's program runs.
#pragma once

#include <sys/types.h>

#include <chrono>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace magpie::remote {

/// It is killed when this is destroyed, and also when the thread that made this ends in any way.
class Process {
 public:
  /// A file that ends in .py is given to the Python package. `variables` are each "NAME=VALUE", and are added
  /// to the environment. Throws library::Unusable.
  Process(const std::filesystem::path& program, std::vector<std::string> variables);
  ~Process();
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;

  /// How it ended, in words, if it has.
  const std::optional<std::string>& ending();
  void signal(int number);
  void await_end(std::chrono::milliseconds most);

 private:
  pid_t id_ = 0;
  std::optional<std::string> ending_;
};

}  // namespace magpie::remote
