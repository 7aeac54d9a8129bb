#include "campaign/child.h"

#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <string_view>
#include <system_error>
#include <utility>

namespace magpie::campaign {
namespace {

[[noreturn]] void be_child(const std::function<std::string()>& work, int pipe, pid_t parent) {
  if (::prctl(PR_SET_PDEATHSIG, SIGKILL) != 0 || ::getppid() != parent) ::_exit(1);
  // It must not keep its parent's locks or sockets alive. What Ctrl-C means is for the parent to decide.
  constexpr int kOutput = 3;
  ::dup2(pipe, kOutput);
  ::closefrom(kOutput + 1);
  static_cast<void>(std::signal(SIGINT, SIG_IGN));
  static_cast<void>(std::signal(SIGTERM, SIG_IGN));

  int status = 0;
  std::string output;
  try {
    output = work();
  } catch (const std::exception& error) {
    output = error.what();
    status = 1;
  }
  for (std::string_view rest = output; !rest.empty();) {
    const ssize_t written = ::write(kOutput, rest.data(), rest.size());
    if (written < 0 && errno != EINTR) ::_exit(1);
    if (written > 0) rest.remove_prefix(static_cast<std::size_t>(written));
  }
  ::_exit(status);
}

int reap(pid_t process) {
  int status = 0;
  while (::waitpid(process, &status, 0) < 0 && errno == EINTR) {
  }
  return status;
}

}  // namespace

Child::Child(const std::function<std::string()>& work) {
  std::array<int, 2> ends{};
  if (::pipe(ends.data()) != 0) throw std::system_error(errno, std::generic_category(), "cannot make a pipe");
  const pid_t parent = ::getpid();
  process_ = ::fork();
  if (process_ == 0) be_child(work, ends[1], parent);
  const int error = errno;
  ::close(ends[1]);
  pipe_ = ends[0];
  if (process_ < 0) {
    ::close(pipe_);
    throw std::system_error(error, std::generic_category(), "cannot start a process");
  }
}

Child::~Child() {
  if (process_ > 0) {
    ::kill(process_, SIGKILL);
    reap(process_);
  }
  ::close(pipe_);
}

bool Child::read_some() {
  std::array<char, 4096> buffer{};
  const ssize_t got = ::read(pipe_, buffer.data(), buffer.size());
  if (got > 0) output_.append(buffer.data(), static_cast<std::size_t>(got));
  return got > 0 || (got < 0 && errno == EINTR);
}

Child::Ending Child::finish() {
  while (read_some()) {
  }
  const int status = reap(std::exchange(process_, 0));
  return {WIFSIGNALED(status) ? WTERMSIG(status) : 0, status == 0, std::move(output_)};
}

}  // namespace magpie::campaign
