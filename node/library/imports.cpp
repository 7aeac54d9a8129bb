#include "library/imports.h"

#include <dlfcn.h>
#include <fmt/format.h>

#include <algorithm>
#include <array>

namespace magpie::library {
namespace {

/// The program has loaded these already, so a library brings no code with it but its own.
constexpr std::array kSystemLibraries{"libc.so.6", "libm.so.6", "libgcc_s.so.1", "libstdc++.so.6"};

struct Hazard {
  std::string_view names;  ///< With a space on either side of each.
  std::string_view why;
};
constexpr auto kHazards = std::to_array<Hazard>({
    {" malloc calloc realloc strdup aligned_alloc posix_memalign _Znwm _Znam ",
     "a board has no heap, and a brownout does not free it"},
    {" time clock clock_gettime gettimeofday getpid getenv getrandom getentropy arc4random ",
     "no device can know that, and results will not repeat"},
    {" strtok drand48 lrand48 mrand48 ",
     "its hidden state is shared by all devices, and results will not repeat"},
    {" fopen open read write socket system popen fork pthread_create ", "a device has no operating system"},
    {" log logf log2 log10 exp expf pow powf sin sinf cos cosf tan atan2 ",
     "its last digit may differ between computers, and then so will results"},
});

bool system_has(const std::string& name) {
  return std::any_of(kSystemLibraries.begin(), kSystemLibraries.end(), [&](const char* library) {
    void* handle = dlopen(library, RTLD_LAZY | RTLD_NOLOAD);
    if (handle == nullptr) return false;
    const bool found = dlsym(handle, name.c_str()) != nullptr;
    dlclose(handle);
    return found;
  });
}

}  // namespace

bool is_sanitizer(std::string_view needed) {
  for (const std::string_view stem : {"libasan.so.", "libubsan.so."}) {
    if (needed.starts_with(stem)) return needed.find_first_not_of("0123456789", stem.size()) == needed.npos;
  }
  return false;
}

std::vector<std::string> check_imports(const SharedObject& object) {
  for (const std::string& needed : object.needed()) {
    const bool is_loader = needed.starts_with("ld-linux-") && needed.find('/') == std::string::npos;
    if (is_loader || is_sanitizer(needed) ||
        std::find(kSystemLibraries.begin(), kSystemLibraries.end(), needed) != kSystemLibraries.end()) {
      continue;
    }
    throw Unusable(fmt::format("it needs {}, whose variables all devices would share", needed),
                   "link that code in statically");
  }

  const bool has_runtime = std::any_of(object.needed().begin(), object.needed().end(), is_sanitizer);
  std::vector<std::string> warnings;
  for (const auto& [name, weak] : object.imports()) {
    if (weak || port_functions().contains(name)) continue;
    if (name.starts_with("__asan_") || name.starts_with("__ubsan_") || name.starts_with("__sanitizer_")) {
      if (has_runtime) continue;
      throw Unusable("it lacks its sanitizer's runtime", "compile and link it with gcc -fsanitize=...");
    }
    if (!system_has(name)) {
      throw Unusable(fmt::format("the symbol {} is missing: it is used, but defined nowhere", name),
                     "check its spelling, and that the file which defines it is linked in");
    }
    for (const Hazard& hazard : kHazards) {
      if (hazard.names.find(" " + name + " ") == std::string_view::npos) continue;
      warnings.push_back(fmt::format("calls {}: {}", name, hazard.why));
    }
  }
  return warnings;
}

}  // namespace magpie::library
