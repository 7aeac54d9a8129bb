#include "c/program.h"

#include <cstring>
#include <utility>

namespace magpie::c {

KeptVariables::KeptVariables(std::span<const magpie_declaration> declarations, std::uint32_t kind) {
  for (const magpie_declaration& declared : declarations) {
    if (declared.kind != kind) continue;
    if (count_ == kMost) magpie_fail("too many variables are kept in storage");
    std::size_t at = count_++;
    for (; at > 0 && std::memcmp(variables_[at - 1]->name, declared.name, sizeof(declared.name)) > 0; --at) {
      variables_[at] = variables_[at - 1];
    }
    variables_[at] = &declared;
    bytes_ += declared.size;
  }
}

void KeptVariables::load(const std::uint8_t* image) const {
  for (const magpie_declaration* declared : std::span(variables_).first(count_)) {
    std::memcpy(declared->variable, std::exchange(image, image + declared->size), declared->size);
  }
}

KeptVariables::Change KeptVariables::store(std::uint8_t* image) const {
  Change change;
  std::size_t at = 0;
  for (const magpie_declaration* declared : std::span(variables_).first(count_)) {
    if (std::memcmp(image + at, declared->variable, declared->size) != 0) {
      std::memcpy(image + at, declared->variable, declared->size);
      change = {change.end == 0 ? at : change.begin, at + declared->size};
    }
    at += declared->size;
  }
  return change;
}

}  // namespace magpie::c
