// Reads text as people save it: UTF-8 or UTF-16, with or without a byte-order mark, with any line ending.
#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <iosfwd>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "text/input_error.h"

namespace magpie::text {

/// Stands for each byte that is not valid text. Harmless in a comment; a value that holds it is refused.
inline constexpr std::string_view kUnreadable = "\uFFFD";

bool is_utf8(std::string_view bytes);
/// With kUnreadable for each byte that is not valid text, as a file's name may have.
std::string readable(std::string bytes);

/// Refuses a path that is missing, a folder or unreadable, as a fault at `named_at`. Notes it as an input.
void require_readable(const std::filesystem::path& file, const Location& named_at = {});

/// Streams a file as lines of UTF-8, in constant memory.
class LineReader {
 public:
  struct Limits {
    std::uint64_t file_bytes;
    std::size_t line_bytes;
  };

  LineReader(const std::filesystem::path& file, Limits limits);
  LineReader(std::unique_ptr<std::istream> stream, std::string name, Limits limits);
  ~LineReader();

  /// The next line without its ending. It lasts until the next call.
  std::optional<std::string_view> next();
  /// Of the line that `next` returned last.
  [[nodiscard]] Location where() const { return {name_, line_}; }
  [[nodiscard]] std::int64_t line() const { return line_; }

 private:
  enum class Encoding : std::uint8_t { utf8, utf16_little, utf16_big };

  void detect_encoding();
  void decode_utf16();
  bool refill();
  [[noreturn]] void refuse_size() const;

  std::unique_ptr<std::istream> stream_;
  std::string name_;
  Limits limits_;
  Encoding encoding_ = Encoding::utf8;
  std::uint64_t bytes_read_ = 0;
  std::int64_t line_ = 0;
  std::string raw_;      ///< Read but not decoded yet.
  std::string decoded_;  ///< Lines before `position_` have been handed out.
  std::size_t position_ = 0;
  bool after_carriage_return_ = false;
  std::string repaired_;
};

/// A whole file, or bytes already in memory, as UTF-8 with "\n" after every line.
std::string read_text(const std::filesystem::path& file, std::size_t max_bytes);
std::string decode_text(std::string_view bytes, const std::string& name, std::size_t max_bytes);

}  // namespace magpie::text
