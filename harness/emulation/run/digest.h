// A hash over every frame, its fate, and each device's power transitions and commits.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <memory>
#include <string>

#include "medium/fate.h"
#include "node/messages.h"

struct XXH3_state_s;

namespace magpie::run {

class Digest {
 public:
  Digest();
  void add(const node::Record& record);
  void add(const medium::FrameOutcome& frame);
  /// XXH3's 128 bits, in hexadecimal.
  [[nodiscard]] std::string text() const;

 private:
  struct Free {
    void operator()(XXH3_state_s* state) const;
  };
  void add(std::initializer_list<std::int64_t> words);

  std::unique_ptr<XXH3_state_s, Free> state_;
};

}  // namespace magpie::run
