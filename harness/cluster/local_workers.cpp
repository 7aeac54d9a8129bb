#include "cluster/local_workers.h"

#include <fmt/core.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <system_error>
#include <thread>

namespace magpie::cluster {
namespace {

constexpr std::chrono::milliseconds kTimeToLeave{1000};

std::vector<char*> as_pointers(std::vector<std::string>& words) {
  std::vector<char*> pointers;
  pointers.reserve(words.size() + 1);
  for (std::string& word : words) pointers.push_back(word.data());
  pointers.push_back(nullptr);
  return pointers;
}

/// The token goes through the environment, which other users cannot read.
std::vector<std::string> environment_with(const std::string& token) {
  const std::string prefix = std::string(kTokenVariable) + "=";
  std::vector<std::string> variables{prefix + token};
  for (char** variable = environ; *variable != nullptr; ++variable) {
    if (!std::string_view(*variable).starts_with(prefix)) variables.emplace_back(*variable);
  }
  return variables;
}

}  // namespace

void LocalWorkers::start(const Endpoint& medium, const std::string& token, unsigned threads,
                         const manifest::Libraries& libraries) {
  const std::string program = std::filesystem::read_symlink("/proc/self/exe").string();
  std::vector<std::string> words{program,          "worker",    "--medium",
                                 medium.text(),    "--threads", std::to_string(threads),
                                 "--join-timeout", "8s",        "--quiet"};
  for (const auto& [path, file] : libraries) words.insert(words.end(), {"--library-dir", path.parent_path()});
  std::vector<std::string> variables = environment_with(token);
  // In a group of its own, it is spared the terminal's Ctrl-C and can give its last meter readings.
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);
  pid_t child = 0;
  const int error = posix_spawn(&child, program.c_str(), nullptr, &attributes, as_pointers(words).data(),
                                as_pointers(variables).data());
  posix_spawnattr_destroy(&attributes);
  if (error != 0) throw std::system_error(error, std::generic_category(), "cannot start a worker");
  running_.push_back(child);
  ++started_;
}

pid_t LocalWorkers::reap() {
  for (const pid_t child : running_) {
    if (waitpid(child, nullptr, WNOHANG) == 0) continue;
    std::erase(running_, child);
    return child;
  }
  return 0;
}

void LocalWorkers::check() {
  if (const pid_t child = reap(); child != 0) {
    throw std::runtime_error(fmt::format("the worker with process ID {} ended before the run began", child));
  }
}

void LocalWorkers::end(const std::string& name) {
  std::erase_if(running_, [&](pid_t child) {
    if (!name.ends_with(fmt::format("/{}", child))) return false;
    kill(child, SIGKILL);
    waitpid(child, nullptr, 0);
    return true;
  });
}

std::size_t LocalWorkers::count() {
  while (reap() != 0) continue;
  return running_.size();
}

LocalWorkers::~LocalWorkers() {
  const auto deadline = WallClock::now() + kTimeToLeave;
  while (!running_.empty() && WallClock::now() < deadline) {
    if (reap() == 0) std::this_thread::sleep_for(std::chrono::milliseconds{2});
  }
  for (const pid_t child : running_) {
    kill(child, SIGKILL);
    waitpid(child, nullptr, 0);
  }
}

}  // namespace magpie::cluster
