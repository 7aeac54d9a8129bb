// A library in this process's memory. Its devices run one copy of its code, and take turns in its
// variables.
#pragma once

#include <cstdint>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "c/program.h"
#include "library/file.h"
#include "library/guard.h"
#include "node/archive.h"

namespace magpie::library {

class Loaded {
  using Block = std::vector<std::uint64_t>;
  /// One for each of `places_`. It is empty until the device changes it, as a reporter never does a sink's
  /// tables.
  using Blocks = std::vector<Block>;

 public:
  /// Loads the very bytes that were hashed, whatever has become of the file, and runs their constructors.
  /// That happens once for each hash and role, and lasts as long as the process. Sinks have their own copy,
  /// since every other event is theirs. Throws Unusable.
  static Loaded& of(const std::shared_ptr<const File>& file, bool for_sinks);

  /// One device's values of all the library's variables.
  class Variables {
   public:
    /// As they are at power-up.
    explicit Variables(Loaded& library) : library_(library), blocks_(library.places_.size()) {}
    Variables(const Variables&) = delete;
    Variables& operator=(const Variables&) = delete;
    ~Variables();

    /// The library's code sees these values, and no other device runs it, until the lock is released.
    [[nodiscard]] std::unique_lock<std::mutex> enter();
    /// Only if the library `can_be_saved`, and back only into those that have never been entered.
    void archive(node::Archive& archive);

   private:
    friend Loaded;

    Loaded& library_;
    Blocks blocks_;  ///< Out of date while they are the library's `resident_`.
  };

  [[nodiscard]] const c::Program& program() const { return *program_; }
  [[nodiscard]] CodeRange code() const { return code_; }
  /// Then it lies at the same address in every process, so its pointers to itself are mere data.
  [[nodiscard]] bool can_be_saved() const { return home_ != 0 && code_.begin == home_; }
  /// Its cause, and the library's functions that were running.
  [[nodiscard]] std::string explain(const Mishap& mishap) const;

 private:
  Loaded(std::shared_ptr<const File> file, bool for_sinks);
  void map();
  void construct();
  void copy_out(Blocks& blocks) const;
  /// In place of those of `resident_`, which are saved already.
  void copy_in(const Blocks& blocks) const;
  /// Makes good here the values that were saved where `imports_` was `theirs`.
  void adopt(Blocks& blocks, const Block& theirs) const;

  std::shared_ptr<const File> file_;
  std::uintptr_t home_;  ///< Where it asks to be loaded; zero for anywhere.
  CodeRange code_;
  /// All that it can keep which differs between processes: addresses outside itself, and the stack's canary.
  Block imports_;
  std::optional<c::Program> program_;
  std::vector<std::span<std::uint64_t>> places_;
  bool poisons_memory_ = false;
  Blocks initial_;
  std::mutex mutex_;
  Variables* resident_ = nullptr;
};

}  // namespace magpie::library
