// The build's last step: provisions a blank image as shipped, checks it, and writes its three forms.
#include <fmt/format.h>

#include <cstdio>
#include <exception>
#include <fstream>

#include "board/footprint.h"
#include "board/provision.h"
#include "stm32wl33/memory_map.h"

namespace magpie::board {
namespace {

void finish_image(const std::filesystem::path& blank, const std::string& stem) {
  Image image(blank);
  provision_as_shipped(image);
  const Footprint used = footprint(image);
  if (!used.forbidden_symbols.empty()) {
    throw std::runtime_error(fmt::format("{} links heap, exception or floating-point routines: {}",
                                         image.name(), fmt::join(used.forbidden_symbols, ", ")));
  }
  for (const char* extension : {".elf", ".bin", ".hex"}) {
    const std::string file = stem + extension;
    if (!(std::ofstream(file, std::ios::binary) << image.contents_for(file) << std::flush)) {
      throw std::runtime_error("cannot write " + file);
    }
  }
  fmt::print("{}.{{elf,bin,hex}}: {}; flash {} of {} bytes, RAM {} of {}\n", stem,
             describe(image.provisioning()), used.flash_bytes, stm32wl33::kFlashBudget, used.ram_bytes,
             stm32wl33::kRamBudget);
}

}  // namespace
}  // namespace magpie::board

int main(int count, char** arguments) {
  try {
    if (count != 3) throw std::invalid_argument("usage: finish_image BLANK.elf OUTPUT_WITHOUT_EXTENSION");
    magpie::board::finish_image(arguments[1], arguments[2]);
    return 0;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
  }
}
