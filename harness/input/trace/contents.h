// The text in a trace file, which may be packed by gzip or zip, or be a sheet of a workbook.
#pragma once

#include <deque>
#include <functional>
#include <istream>
#include <memory>
#include <string>
#include <vector>

#include "text/line_reader.h"
#include "trace/source.h"

namespace magpie::trace {

inline constexpr text::LineReader::Limits kTextLimits{.file_bytes = std::uint64_t{64} << 30U,
                                                      .line_bytes = std::size_t{1} << 16U};

/// Appends the next piece to the string, or returns false at the end.
using Pieces = std::function<bool(std::string&)>;

struct Contents {
  std::filesystem::path file;
  std::function<Pieces()> unpack;  ///< Starts again from the top. Empty for a plain file.
  /// Of a workbook, whose rows become lines of the same numbers, with tabs between cells.
  std::optional<std::string> sheet;
  std::vector<std::string> warnings;

  [[nodiscard]] text::LineReader lines(text::LineReader::Limits limits = kTextLimits) const;
  /// The first few bytes, unpacked.
  [[nodiscard]] std::string start() const;
};

Contents contents_of(const Source& source);

/// Lines, with those joined that a quoted cell runs across.
class Records {
 public:
  explicit Records(const Contents& contents, text::LineReader::Limits limits = kTextLimits)
      : name_(contents.file.string()), lines_(contents.lines(limits)) {}

  /// It lasts until the next call.
  std::optional<std::string_view> next();
  /// Where the record begins.
  [[nodiscard]] std::int64_t line() const { return line_; }
  [[nodiscard]] text::Location where() const { return {name_, line_}; }
  /// The lines after its first.
  [[nodiscard]] const std::vector<std::string>& continuation() const { return continuation_; }

 private:
  void join_quoted_lines();

  std::string name_;
  text::LineReader lines_;
  std::deque<std::string> ahead_;
  std::string record_;
  std::vector<std::string> continuation_;
  std::int64_t line_ = 0;
};

}  // namespace magpie::trace
