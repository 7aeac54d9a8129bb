// As much of a 64-bit ELF shared object as checking and loading a library need. Reading one runs nothing.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

struct Elf;

namespace magpie::library {

/// Why a file cannot serve as firmware.
struct Unusable : std::runtime_error {
  explicit Unusable(const std::string& cause, std::string advice = {})
      : std::runtime_error(cause), remedy(std::move(advice)) {}
  std::string remedy;
};

/// Addresses count from where the library is loaded.
struct Stretch {
  std::uint64_t address = 0, size = 0;
};

class SharedObject {
 public:
  SharedObject() = default;
  /// Throws Unusable.
  explicit SharedObject(std::string bytes);

  struct Import {
    std::string name;
    bool weak = false;
  };
  [[nodiscard]] const std::string& bytes() const { return bytes_; }
  [[nodiscard]] const std::vector<Import>& imports() const { return imports_; }
  [[nodiscard]] std::optional<Stretch> exported(const std::string& name) const;
  [[nodiscard]] const std::vector<std::string>& needed() const { return needed_; }
  /// Empty if there is none of that name.
  [[nodiscard]] Stretch section(const std::string& name) const;
  /// What stays writable once it is relocated: every static and global variable.
  [[nodiscard]] const std::vector<Stretch>& variables() const { return variables_; }
  [[nodiscard]] bool has_thread_locals() const { return has_thread_locals_; }
  /// The end of its highest segment.
  [[nodiscard]] std::uint64_t extent() const { return extent_; }
  /// A word that the loader sets to the address of an import.
  struct Link {
    std::uint64_t address = 0;
    bool only_called = false;  ///< The library's code cannot get at it.
  };
  [[nodiscard]] const std::vector<Link>& links() const { return links_; }
  /// Whether every address in it is known, so that `bound_copy` can give it a base.
  [[nodiscard]] bool can_be_placed() const { return can_be_placed_; }
  /// Empty if the file does not say.
  [[nodiscard]] std::string function_at(std::uint64_t address) const;
  /// What the file has for those addresses.
  [[nodiscard]] std::string_view contents(Stretch stretch) const;

  /// A copy for the system's loader, in which no name that it defines can be taken over by the program's
  /// (firmware likes to call things `send` or `time`), and these imports are bound already. Its constructors
  /// are left for the caller to run, and its destructors never run. It is linked for `base`, where the loader
  /// then puts it if there is room.
  [[nodiscard]] std::string bound_copy(const std::map<std::string_view, const void*>& bindings,
                                       std::uint64_t base = 0) const;

 private:
  struct Segment {
    Stretch memory;
    std::uint64_t offset = 0;
  };

  void read_segments(Elf* file, int count, std::uint64_t table);
  void read_relocations(Elf* file, std::size_t index);
  void read_section(Elf* file, std::size_t index, std::size_t section_names);

  std::string bytes_;
  std::vector<Segment> segments_;  ///< Only what the file holds of each.
  std::uint64_t extent_ = 0;
  std::vector<Stretch> variables_;
  bool has_thread_locals_ = false;
  std::map<std::string, Stretch> sections_, exports_;
  std::map<std::uint64_t, std::pair<std::uint64_t, std::string>> functions_;  ///< Start and name, by end.
  std::vector<Import> imports_;
  std::vector<std::string> needed_;
  std::vector<Link> links_;
  bool can_be_placed_ = true;
  // Places in the file, for `bound_copy`.
  std::vector<std::pair<std::uint64_t, std::string>> dynamic_symbols_;
  std::vector<std::uint64_t> array_sizes_;
  std::vector<std::uint64_t> own_addresses_;  ///< In the tables that the loader reads.
};

}  // namespace magpie::library
