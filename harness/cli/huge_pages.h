// A large network's devices lie on more pages than the processor keeps translations for.
#pragma once

#include <cstddef>

namespace magpie::cli {

/// Asks that the heap which so many devices will take be in huge pages. Only a hint; call it before they are
/// made.
void use_huge_pages_for(std::size_t devices);

}  // namespace magpie::cli
