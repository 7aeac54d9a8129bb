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

/// They keep nothing from one event to the next, and hand out no address for firmware to keep.
constexpr std::string_view kStateless =
    " memcpy memmove memset memcmp memchr memrchr memmem mempcpy bcmp bzero explicit_bzero strlen"
    " strnlen strcpy stpcpy strncpy strcat strncat strcmp strncmp strcasecmp strncasecmp strchr strrchr"
    " strstr strspn strcspn strpbrk strsep strtok_r strtol strtoul strtoll strtoull strtod strtof atoi"
    " atol atoll atof abs labs llabs div ldiv lldiv ffs qsort bsearch rand_r htons htonl ntohs ntohl"
    " ldexp ldexpf frexp frexpf modf modff sprintf snprintf vsprintf vsnprintf sscanf isoc99_sscanf"
    " fprintf vfprintf fputs fputc fwrite fflush stdout stderr isalnum isalpha isdigit islower isprint"
    " isspace isupper isxdigit tolower toupper ctype_b_loc ctype_tolower_loc ctype_toupper_loc"
    " errno_location stack_chk_guard cxa_atexit cxa_finalize cxa_guard_acquire cxa_guard_release"
    " cxa_guard_abort cxa_pure_virtual gxx_personality_v0 dynamic_cast Unwind_Resume ZdlPv ZdlPvm"
    " ZSt9terminatev gmon_start__ ITM_registerTMCloneTable ITM_deregisterTMCloneTable ";
/// Type information, a failed assertion in libstdc++, and UndefinedBehaviorSanitizer's reports.
constexpr std::array kStatelessFamilies{"_ZTVN10__cxxabiv1", "_ZSt21__glibcxx_assert_fail",
                                        "__ubsan_handle_"};

/// Null unless that library, or one that it needs, defines it.
void* find_in(const char* library, const std::string& name) {
  void* handle = dlopen(library, RTLD_LAZY | RTLD_NOLOAD);
  if (handle == nullptr) return nullptr;
  void* found = dlsym(handle, name.c_str());
  dlclose(handle);
  return found;
}

bool system_has(const std::string& name) {
  return std::any_of(kSystemLibraries.begin(), kSystemLibraries.end(),
                     [&](const char* library) { return find_in(library, name) != nullptr; });
}

bool is_stateless(const std::string& name) {
  // _FORTIFY_SOURCE makes __memcpy_chk of memcpy.
  std::string stem = name.substr(std::min(name.size(), name.find_first_not_of('_')));
  if (stem.ends_with("_chk")) stem.resize(stem.rfind('_'));
  if (kStateless.find(" " + stem + " ") != std::string_view::npos) return true;
  if (std::ranges::any_of(kStatelessFamilies, [&](const char* start) { return name.starts_with(start); }))
    return true;
  // libm and libgcc_s do arithmetic, but for the latter's unwinder and the former's rounding modes.
  const bool computes = find_in("libm.so.6", name) != nullptr || find_in("libgcc_s.so.1", name) != nullptr;
  return computes && find_in("libc.so.6", name) == nullptr && !name.starts_with("fe") &&
         !name.starts_with("_Unwind");
}

}  // namespace

bool is_sanitizer(std::string_view needed) {
  for (const std::string_view stem : {"libasan.so.", "libubsan.so."}) {
    if (needed.starts_with(stem)) return needed.find_first_not_of("0123456789", stem.size()) == needed.npos;
  }
  return false;
}

std::string obstacle_to_saving(const SharedObject& object) {
  for (const std::string& needed : object.needed()) {
    if (needed.starts_with("libasan.")) return "it was built with AddressSanitizer";
  }
  if (!object.can_be_placed()) return "it was linked with packed relocations";
  const bool waits = std::ranges::any_of(
      object.imports(), [](const SharedObject::Import& each) { return each.name == "magpie_switch_stack_"; });
  for (const auto& [name, weak] : object.imports()) {
    // The compiler may keep what these return on the stack.
    if (waits && (name == "__errno_location" || name.starts_with("__ctype_")))
      return fmt::format("it uses {}, whose answer belongs to one process, and waits with it", name);
    if (port_functions().contains(name) || is_stateless(name) || (weak && !system_has(name))) continue;
    return fmt::format("it uses {}, which may keep state outside of its variables", name);
  }
  return {};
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
