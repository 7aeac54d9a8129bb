// The files in a zip archive. Every failure throws text::InputError.
#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "trace/contents.h"

struct zip;

namespace magpie::trace {

inline constexpr unsigned kPieceBytes = 1U << 16U;

/// Copies share the open archive.
class ZipArchive {
 public:
  explicit ZipArchive(const std::filesystem::path& file);

  [[nodiscard]] std::vector<std::string> names() const;
  [[nodiscard]] bool has(const std::string& name) const;
  /// Unpacked, as the archive states it. Zero if there is no such file.
  [[nodiscard]] std::uint64_t size(const std::string& name) const;
  [[nodiscard]] Pieces open(const std::string& name) const;
  [[noreturn]] void fail(const std::string& cause) const;
  /// `limit` is such as "1000 sheets".
  [[noreturn]] void refuse_size(const std::string& limit) const;

 private:
  std::string name_;
  std::shared_ptr<zip> zip_;
};

}  // namespace magpie::trace
