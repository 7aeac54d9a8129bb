// The end of what the models can say.
#pragma once

#include <stdexcept>
#include <string>
#include <string_view>

namespace magpie::chip {

/// The image did something that is not modelled or, on a bench, that the hardware might not stand.
class Violation : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

inline void require(bool condition, std::string_view what_is_needed) {
  if (!condition) throw Violation(std::string{what_is_needed});
}

}  // namespace magpie::chip
