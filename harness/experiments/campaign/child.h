// Work done in a forked process, so that a crash or an endless loop ends nothing else.
#pragma once

#include <sys/types.h>

#include <functional>
#include <string>

namespace magpie::campaign {

/// The forking process must have no other thread at work that holds a lock. The child dies with it.
class Child {
 public:
  struct Ending {
    int signal = 0;  ///< That killed it.
    bool ok = false;
    std::string output;  ///< What `work` returned, or the message of what it threw.
  };

  /// Throws std::system_error if no process can be had.
  explicit Child(const std::function<std::string()>& work);
  /// Kills it, if it still runs.
  ~Child();
  Child(const Child&) = delete;
  Child& operator=(const Child&) = delete;

  /// For poll().
  [[nodiscard]] int pipe() const { return pipe_; }
  /// Takes some output, waiting if there is none yet. Returns false at its end.
  bool read_some();
  /// Waits for it to end.
  Ending finish();

 private:
  pid_t process_ = 0;
  int pipe_ = -1;
  std::string output_;
};

}  // namespace magpie::campaign
