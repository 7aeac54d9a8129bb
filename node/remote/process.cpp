#include "remote/process.h"

#include <fmt/core.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <cstdlib>
#include <cstring>
#include <system_error>
#include <thread>

#include "library/shared_object.h"

namespace magpie::remote {
namespace {

namespace fs = std::filesystem;

constexpr int kCannotRun = 127;

std::vector<std::string> command_for(const fs::path& program, const fs::path& emulator) {
  if (program.extension() != ".py") {
    if (access(program.c_str(), X_OK) == 0) return {program};
    throw library::Unusable("it is neither executable nor a .py file", "use chmod +x");
  }
  const char* chosen = std::getenv("MAGPIE_PYTHON");  // NOLINT(concurrency-mt-unsafe): nothing sets it.
  const std::string python = chosen != nullptr ? chosen : "python3";
  // The package that came with this program fits it, whatever else the interpreter has.
  const fs::path own =
      emulator.parent_path().parent_path() / "lib/python3/dist-packages/magpie/_firmware_main.py";
  if (fs::exists(own)) return {python, own, program};
  return {python, "-m", "magpie._firmware_main", program};
}

std::vector<char*> pointers_to(std::vector<std::string>& words) {
  std::vector<char*> pointers(words.size() + 1);
  std::transform(words.begin(), words.end(), pointers.begin(), [](std::string& word) { return word.data(); });
  return pointers;
}

void add_inherited(std::vector<std::string>& variables) {
  const auto given = static_cast<std::ptrdiff_t>(variables.size());
  for (char** each = environ; *each != nullptr; ++each) {
    const std::string_view name(*each, std::strcspn(*each, "=") + 1);
    const auto overrides = [&](const std::string& variable) { return variable.starts_with(name); };
    if (std::none_of(variables.begin(), variables.begin() + given, overrides)) variables.emplace_back(*each);
  }
}

/// After a fork among threads, only what a signal handler may call is safe.
[[noreturn]] void become(char* const* command, char* const* environment, pid_t parent) {
  if (prctl(PR_SET_PDEATHSIG, SIGKILL) != 0 || getppid() != parent) _exit(kCannotRun);
  // After Ctrl-C the run still needs its firmware, in order to end in order.
  static_cast<void>(std::signal(SIGINT, SIG_IGN));
  static_cast<void>(std::signal(SIGTERM, SIG_IGN));
  closefrom(STDERR_FILENO + 1);
  execvpe(command[0], command, environment);
  _exit(kCannotRun);
}

}  // namespace

Process::Process(const fs::path& program, std::vector<std::string> variables) {
  const fs::path emulator = fs::read_symlink("/proc/self/exe");
  std::vector<std::string> words = command_for(program, emulator);
  // Otherwise the order of a Python set of strings would differ from run to run.
  variables.insert(variables.end(), {"PYTHONHASHSEED=0", "MAGPIE=" + emulator.string()});
  add_inherited(variables);
  const std::vector<char*> command = pointers_to(words);
  const std::vector<char*> environment = pointers_to(variables);
  const pid_t parent = getpid();
  id_ = fork();
  if (id_ == 0) become(command.data(), environment.data(), parent);
  if (id_ < 0) throw std::system_error(errno, std::generic_category(), "cannot start " + program.string());
}

Process::~Process() {
  if (ending()) return;
  kill(id_, SIGKILL);
  waitpid(id_, nullptr, 0);
}

const std::optional<std::string>& Process::ending() {
  int status = 0;
  if (ending_ || waitpid(id_, &status, WNOHANG) == 0) return ending_;
  if (WIFSIGNALED(status)) {
    ending_ = fmt::format("was killed by signal {} ({})", WTERMSIG(status), sigdescr_np(WTERMSIG(status)));
  } else if (WEXITSTATUS(status) == kCannotRun) {
    ending_ = "could not be run, or its interpreter could not";
  } else {
    ending_ = fmt::format("exited with status {}", WEXITSTATUS(status));
  }
  return ending_;
}

void Process::signal(int number) {
  if (!ending()) kill(id_, number);
}

void Process::await_end(std::chrono::milliseconds most) {
  const auto deadline = std::chrono::steady_clock::now() + most;
  while (!ending() && std::chrono::steady_clock::now() < deadline) {
    std::this_thread::sleep_for(std::chrono::milliseconds{1});
  }
}

}  // namespace magpie::remote
