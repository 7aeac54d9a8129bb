#include "cli/restart.h"

#include <fmt/core.h>
#include <unistd.h>

#include <cstdio>
#include <cstdlib>
#include <fstream>

#include "library/file.h"

namespace magpie::cli {
namespace {

/// A preloaded AddressSanitizer starts at the first malloc. Left to itself, that is inside the newlocale of
/// p11-kit's constructor, where it breaks the C library's lock on locales, and the process later hangs.
void start_sanitizer_first() {
  void* volatile block = std::malloc(1);
  std::free(block);
}
[[gnu::used, gnu::section(".preinit_array")]] void (*const kBeforeAllConstructors)() = start_sanitizer_first;

std::string variable_or_empty(const char* name) {
  const char* value = std::getenv(name);
  return value == nullptr ? "" : value;
}

}  // namespace

void become(std::vector<std::string> command) {
  std::vector<char*> words;
  words.reserve(command.size() + 1);
  for (std::string& word : command) words.push_back(word.data());
  words.push_back(nullptr);
  std::fflush(nullptr);
  execvp(words.front(), words.data());
}

void restart() {
  std::vector<std::string> command;
  std::ifstream own("/proc/self/cmdline");
  for (std::string word; std::getline(own, word, '\0');) command.push_back(word);
  command.at(0) = std::filesystem::canonical("/proc/self/exe");
  become(std::move(command));
}

void restart_for_sanitizer(const manifest::Libraries& libraries) {
  for (const auto& [path, file] : libraries) {
    const std::string runtime = file->address_sanitizer();
    const std::string preloaded = variable_or_empty("LD_PRELOAD");
    if (runtime.empty() || preloaded.find("libasan.") != std::string::npos) continue;
    setenv("LD_PRELOAD", fmt::format("{} {}", runtime, preloaded).c_str(), 1);
    // It is the firmware that is under test, not the emulator's libraries.
    const std::string options = "detect_leaks=0:new_delete_type_mismatch=0:alloc_dealloc_mismatch=0:";
    setenv("ASAN_OPTIONS", (options + variable_or_empty("ASAN_OPTIONS")).c_str(), 1);
    restart();
  }
}

}  // namespace magpie::cli
