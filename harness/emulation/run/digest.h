// A hash over every frame, its fate, and each device's power transitions and commits.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <memory>
#include <string>

#include "medium/fate.h"
#include "node/messages.h"

namespace magpie::run {

class Digest {
 public:
  Digest();
  ~Digest();
  Digest(Digest&&) noexcept;
  Digest& operator=(Digest&&) noexcept;

  void add(const node::Record& record);
  void add(const medium::FrameOutcome& frame);
  /// XXH3's 128 bits, in hexadecimal.
  [[nodiscard]] std::string text() const;
  void archive(node::Archive& archive);

 private:
  struct State;
  void add(std::initializer_list<std::int64_t> words);

  std::unique_ptr<State> state_;
};

}  // namespace magpie::run
