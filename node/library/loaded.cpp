#include "library/loaded.h"

#include <dlfcn.h>
#include <fmt/format.h>
#include <link.h>
#include <sys/auxv.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <cstring>
#include <map>
#include <system_error>

#include "library/imports.h"

namespace magpie::library {
namespace {

constexpr std::size_t kBlockWords = 128;

/// Never closed: debuggers and sanitizers read the library by this name, and from other processes.
std::string as_memory_file(const std::string& name, std::string_view bytes) {
  const int file = memfd_create(name.substr(0, 200).c_str(), MFD_CLOEXEC);
  while (!bytes.empty()) {
    const ssize_t written = write(file, bytes.data(), bytes.size());
    if (written < 0) throw std::system_error(errno, std::generic_category(), "cannot load " + name);
    bytes.remove_prefix(static_cast<std::size_t>(written));
  }
  return fmt::format("{}/fd/{}", std::filesystem::canonical("/proc/self").string(), file);
}

/// A sanitizer would end the process after its report, and with it the results.
void catch_reports_of(const std::string& runtime) {
  void* handle = dlopen(runtime.c_str(), RTLD_LAZY | RTLD_NOLOAD);
  void* hook = handle == nullptr ? nullptr : dlsym(handle, "__sanitizer_set_death_callback");
  if (hook == nullptr) return;
  reinterpret_cast<void (*)(void (*)())>(hook)([] {
    if (!is_guarded()) return;
    stop_for_debugger();
    abandon(Mishap::Kind::sanitizer, "a sanitizer stopped it, and reported on standard error");
  });
}

/// AddressSanitizer's memcpy would object to the gaps that it leaves between variables.
[[gnu::no_sanitize_address]] void copy_words(std::uint64_t* to, const std::uint64_t* from, std::size_t count,
                                             bool unseen) {
  if (!unseen) {
    std::memcpy(to, from, count * sizeof(*to));
    return;
  }
  for (std::size_t i = 0; i < count; ++i) static_cast<volatile std::uint64_t*>(to)[i] = from[i];
}

/// By its hash, in a stretch that Linux and the sanitizers leave empty.
std::uintptr_t home_of(const File& file, bool for_sinks) {
  constexpr std::uintptr_t kFirstHome = std::uintptr_t{1} << 45U, kRoom = std::uintptr_t{1} << 27U;
  if (!file.why_unsaved.empty()) return 0;
  const std::uintptr_t number = std::stoul(file.hash.substr(file.hash.size() - 4), nullptr, 16);
  return kFirstHome + (2 * number + (for_sinks ? 1 : 0)) * kRoom;
}

std::uint64_t word_at(const char* place) {
  std::uint64_t word = 0;
  std::memcpy(&word, place, sizeof(word));
  return word;
}

/// What -fstack-protector puts in each frame, as glibc draws it. A main function that waits has such frames.
std::uint64_t stack_canary() {
  return word_at(reinterpret_cast<const char*>(getauxval(AT_RANDOM))) & ~std::uint64_t{0xFF};
}

/// At any offset, as a structure may be packed. Data is mistaken for one only if all its 64 bits agree, of
/// which the system draws at least 28 at random.
void exchange_addresses(std::span<std::uint64_t> words, std::span<const std::uint64_t> from,
                        std::span<const std::uint64_t> to) {
  const std::span bytes(reinterpret_cast<char*>(words.data()), words.size_bytes());
  for (std::size_t at = 0; at + sizeof(std::uint64_t) <= bytes.size(); ++at) {
    const std::uint64_t word = word_at(&bytes[at]);
    const auto found = word == 0 ? from.end() : std::ranges::find(from, word);
    if (found == from.end()) continue;
    std::memcpy(&bytes[at], &to[found - from.begin()], sizeof(word));
    at += sizeof(word) - 1;
  }
}

}  // namespace

Loaded& Loaded::of(const std::shared_ptr<const File>& file, bool for_sinks) {
  static std::mutex mutex;
  // Never destroyed, since devices may outlive any static object.
  static auto& by_hash = *new std::map<std::pair<std::string, bool>, std::unique_ptr<Loaded>>;
  const std::lock_guard lock(mutex);
  std::unique_ptr<Loaded>& loaded = by_hash[{file->hash, for_sinks}];
  // NOLINTNEXTLINE(modernize-make-unique): the constructor is private.
  if (!loaded) loaded.reset(new Loaded(file, for_sinks));
  return *loaded;
}

Loaded::Loaded(std::shared_ptr<const File> file, bool for_sinks)
    : file_(std::move(file)),
      home_(home_of(*file_, for_sinks)),
      poisons_memory_(!file_->address_sanitizer().empty()) {
  map();
  imports_ = {reinterpret_cast<std::uintptr_t>(stdout), reinterpret_cast<std::uintptr_t>(stderr),
              stack_canary()};
  for (const SharedObject::Link link : file_->object.links()) {
    const std::uint64_t address = word_at(reinterpret_cast<const char*>(code_.begin + link.address));
    if (!link.only_called) imports_.push_back(address);
  }
  construct();
  const SharedObject& object = file_->object;
  const auto address_of = [&](const char* symbol) { return code_.begin + object.exported(symbol)->address; };
  const auto* declarations =
      reinterpret_cast<const magpie_declaration*>(code_.begin + object.section(kDeclarationsSection).address);
  program_.emplace(c::Program{reinterpret_cast<void (*)(const magpie_event*)>(address_of("magpie_handle")),
                              reinterpret_cast<magpie_config*>(address_of("magpie_device")),
                              {declarations, file_->declarations}});

  // Whole words never reach into another page.
  constexpr std::size_t kWord = sizeof(std::uint64_t);
  for (const Stretch stretch : object.variables()) {
    const std::uintptr_t begin = (code_.begin + stretch.address) / kWord;
    const std::uintptr_t end = (code_.begin + stretch.address + stretch.size + kWord - 1) / kWord;
    for (std::uintptr_t word = begin; word < end; word += kBlockWords) {
      const std::span<std::uint64_t> place = places_.emplace_back(
          reinterpret_cast<std::uint64_t*>(word * kWord), std::min(kBlockWords, end - word));
      copy_words(initial_.emplace_back(place.size()).data(), place.data(), place.size(), poisons_memory_);
    }
  }
}

void Loaded::map() {
  const std::string sanitizer = file_->address_sanitizer();
  if (!sanitizer.empty() && dlsym(RTLD_DEFAULT, "__asan_init") == nullptr) {
    throw Unusable("it was built with AddressSanitizer, whose runtime must be loaded before the program",
                   fmt::format("install {0}, and start this with LD_PRELOAD={0} ASAN_OPTIONS=detect_leaks=0",
                               sanitizer));
  }
  struct Opening {
    std::string path;
    void* handle = nullptr;
  } opening{as_memory_file(file_->path.filename(), file_->object.bound_copy(port_functions(), home_))};
  const auto open = [](void* argument) {
    auto& asked = *static_cast<Opening*>(argument);
    asked.handle = dlopen(asked.path.c_str(), RTLD_NOW | RTLD_LOCAL);
  };
  if (guarded(open, &opening, {}) != nullptr)
    throw Unusable("it crashed the system's loader", "build it again");
  link_map* mapped = nullptr;
  if (opening.handle == nullptr || dlinfo(opening.handle, RTLD_DI_LINKMAP, &mapped) != 0) {
    std::string_view why = dlerror();
    if (why.starts_with(opening.path + ": ")) why.remove_prefix(opening.path.size() + 2);
    throw Unusable(fmt::format("it cannot be loaded: {}", why));
  }
  code_ = {home_ + mapped->l_addr, file_->object.extent()};
  for (const std::string& needed : file_->object.needed()) {
    if (is_sanitizer(needed)) catch_reports_of(needed);
  }
}

void Loaded::construct() {
  using Constructor = void (*)();
  const Stretch array = file_->object.section(".init_array");
  std::span constructors(reinterpret_cast<const Constructor*>(code_.begin + array.address),
                         array.size / sizeof(Constructor));
  const auto run_all = [](void* argument) {
    for (const Constructor constructor : *static_cast<std::span<const Constructor>*>(argument)) constructor();
  };
  if (const Mishap* mishap = guarded(run_all, &constructors, code_)) {
    throw Unusable("one of its constructors failed: " + explain(*mishap));
  }
}

std::string Loaded::explain(const Mishap& mishap) const {
  std::vector<std::string> functions;
  for (const void* caller : std::span(mishap.callers).first(static_cast<std::size_t>(mishap.depth))) {
    // A return address may lie just past a function that ends in a call.
    const std::uintptr_t address = reinterpret_cast<std::uintptr_t>(caller) - code_.begin;
    std::string name = file_->object.function_at(address - 1);
    if (name.empty()) name = file_->object.function_at(address);
    if (!name.empty() && (functions.empty() || functions.back() != name))
      functions.push_back(std::move(name));
  }
  if (functions.empty()) return mishap.cause.data();
  return fmt::format("{}, in {}()", mishap.cause.data(), fmt::join(functions, "(), called from "));
}

void Loaded::copy_out(Blocks& blocks) const {
  for (std::size_t i = 0; i < places_.size(); ++i) {
    const std::span<std::uint64_t> place = places_[i];
    if (blocks[i].empty()) {
      if (!poisons_memory_ && std::memcmp(place.data(), initial_[i].data(), place.size_bytes()) == 0)
        continue;
      blocks[i].resize(place.size());
    }
    copy_words(blocks[i].data(), place.data(), place.size(), poisons_memory_);
  }
}

void Loaded::copy_in(const Blocks& blocks) const {
  for (std::size_t i = 0; i < places_.size(); ++i) {
    if (blocks[i].empty() && resident_ != nullptr && resident_->blocks_[i].empty()) continue;
    const Block& block = blocks[i].empty() ? initial_[i] : blocks[i];
    copy_words(places_[i].data(), block.data(), block.size(), poisons_memory_);
  }
}

void Loaded::adopt(Blocks& blocks, const Block& theirs) const {
  const auto fits = [](const Block& block, const Block& initial) {
    return block.empty() || block.size() == initial.size();
  };
  if (theirs.size() != imports_.size() || !std::ranges::equal(blocks, initial_, fits))
    throw std::runtime_error("a saved state does not fit " + file_->path.filename().string());

  // End to end, since an address may lie across two blocks.
  Block all;
  for (const Block& block : initial_) all.insert(all.end(), block.begin(), block.end());
  exchange_addresses(all, imports_, theirs);
  auto next = all.begin();
  for (std::size_t i = 0; i < blocks.size(); next += std::ssize(initial_[i++]))
    std::ranges::copy(blocks[i], next);
  exchange_addresses(all, theirs, imports_);

  next = all.begin();
  for (std::size_t i = 0; i < blocks.size(); next += std::ssize(initial_[i++])) {
    blocks[i].assign(next, next + std::ssize(initial_[i]));
    for (const SharedObject::Link link : file_->object.links()) {
      const std::size_t word =
          (code_.begin + link.address - reinterpret_cast<std::uintptr_t>(places_[i].data())) / sizeof(*next);
      if (link.only_called && word < blocks[i].size()) blocks[i][word] = initial_[i][word];
    }
    if (blocks[i] == initial_[i]) blocks[i] = Block();
  }
}

void Loaded::Variables::archive(node::Archive& archive) {
  const std::lock_guard lock(library_.mutex_);
  if (library_.resident_ == this) library_.copy_out(blocks_);
  Block imports = library_.imports_;
  archive(imports, blocks_);
  if (archive.restoring()) library_.adopt(blocks_, imports);
}

Loaded::Variables::~Variables() {
  const std::lock_guard lock(library_.mutex_);
  if (library_.resident_ == this) library_.resident_ = nullptr;
}

std::unique_lock<std::mutex> Loaded::Variables::enter() {
  std::unique_lock lock(library_.mutex_);
  if (library_.resident_ == this) return lock;
  if (library_.resident_ != nullptr) library_.copy_out(library_.resident_->blocks_);
  library_.copy_in(blocks_);
  library_.resident_ = this;
  return lock;
}

}  // namespace magpie::library
