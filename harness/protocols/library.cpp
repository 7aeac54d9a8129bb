#include "protocols/library.h"

#include "library/firmware.h"
#include "protocols/common_setup.h"
#include "protocols/programs.h"
#include "protocols/registry.h"

namespace magpie::protocols {
namespace {

class LibrarySetup final : public CommonSetup {
 public:
  [[nodiscard]] bool runs_on_the_chip() const override { return true; }
};

/// It needs no factories: under this name, every device has a library.
const Registration kLibrary{std::string(manifest::kLibraryProtocol),
                            {.promises = checker::kNoPromises, .setup = std::make_shared<LibrarySetup>()}};

}  // namespace

void install_libraries(const manifest::Manifest& manifest, std::span<node::DeviceSpec> devices) {
  const library::Installer installer;
  Programs programs;
  for (node::DeviceSpec& device : devices) {
    if (manifest.devices[device.config.id.value].image) continue;
    const manifest::OwnFirmware& own = manifest.devices[device.config.id.value].firmware;
    try {
      if (const manifest::Program* program = manifest::program_of(own)) {
        programs.install(*program, device);
      } else if (own.library) {
        installer.install(own.library, own.settings, device);
      }
    } catch (const library::Unusable& why) {
      throw text::InputError({own.library->path}, why.what(), why.remedy);
    }
  }
}

}  // namespace magpie::protocols
