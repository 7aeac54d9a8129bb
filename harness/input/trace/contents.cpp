#include "trace/contents.h"

#include <fmt/core.h>
#include <zlib.h>

#include <fstream>

#include "trace/cells.h"
#include "trace/workbook.h"
#include "trace/zip_archive.h"

namespace magpie::trace {
namespace {

class PieceStream : private std::streambuf, public std::istream {
 public:
  explicit PieceStream(Pieces pieces) : std::istream(this), pieces_(std::move(pieces)) {
    // Or else the stream would swallow what `pieces` throws.
    exceptions(badbit);
  }

 private:
  std::streambuf::int_type underflow() override {
    piece_.clear();
    while (piece_.empty()) {
      if (!pieces_(piece_) && piece_.empty()) return EOF;
    }
    setg(piece_.data(), piece_.data(), piece_.data() + piece_.size());
    return static_cast<unsigned char>(piece_[0]);
  }

  Pieces pieces_;
  std::string piece_;
};

Pieces gunzip(const std::filesystem::path& file) {
  gzFile opened = gzopen(file.c_str(), "rb");
  if (opened == nullptr) throw text::InputError({file.string()}, "the file cannot be opened");
  return [file, packed = std::shared_ptr<gzFile_s>(opened, gzclose)](std::string& out) {
    std::string piece(kPieceBytes, '\0');
    const int count = gzread(packed.get(), piece.data(), kPieceBytes);
    int status = Z_OK;
    gzerror(packed.get(), &status);
    if (status != Z_OK) {
      throw text::InputError(
          {file.string()}, status == Z_BUF_ERROR ? "the gzip file is cut short" : "the gzip file is damaged",
          "copy or download it again");
    }
    out.append(piece, 0, count);
    return count > 0;
  };
}

Contents zipped_contents(const Source& source) {
  const ZipArchive archive(source.file);
  if (is_workbook(archive)) return sheet_contents(source, archive);
  std::vector<std::string> names = archive.names();
  std::erase_if(names,
                [](const std::string& name) { return name.ends_with('/') || name.starts_with("__MACOSX/"); });
  if (names.size() != 1) {
    throw text::InputError({source.file.string()},
                           fmt::format("this archive of {} files is not an .xlsx workbook", names.size()),
                           "unpack it, or save the spreadsheet as .xlsx or CSV");
  }
  return {source.file, [archive, name = names[0]] { return archive.open(name); }};
}

std::string first_bytes(std::istream&& stream) {
  std::string bytes(64, '\0');
  bytes.resize(stream.read(bytes.data(), std::ssize(bytes)).gcount());
  return bytes;
}

bool parts_cells(char letter) { return std::string_view(",;\t| ").find(letter) != std::string_view::npos; }

/// Follows quotes through a line, and gives the place of the one that is left open. A quote in the middle of
/// a cell, as in 5" panel, opens nothing.
std::optional<std::size_t> open_quote(std::string_view line) {
  std::optional<std::size_t> open;
  for (std::size_t i = 0; i < line.size(); ++i) {
    if (line[i] != '"') continue;
    if (!open) {
      if (i == 0 || parts_cells(line[i - 1])) open = i;
    } else if (line.substr(i).starts_with("\"\"")) {
      ++i;
    } else {
      open.reset();
    }
  }
  return open;
}

/// Whether the first single quote of the line ends a cell, and does not begin one.
bool closes_cell(std::string_view line) {
  const std::string plain = text::replace_all(std::string(line), "\"\"", "''");
  const std::size_t quote = plain.find('"');
  const bool starts_cell =
      quote != std::string::npos && quote > 0 && plain[quote - 1] != ' ' && parts_cells(plain[quote - 1]);
  return quote == std::string::npos ||
         ((quote + 1 == plain.size() || parts_cells(plain[quote + 1])) && !starts_cell);
}

}  // namespace

text::LineReader Contents::lines(text::LineReader::Limits limits) const {
  if (!unpack) return {file, limits};
  return {std::make_unique<PieceStream>(unpack()), file.string(), limits};
}

std::string Contents::start() const {
  return unpack ? first_bytes(PieceStream(unpack())) : first_bytes(std::ifstream(file, std::ios::binary));
}

Contents contents_of(const Source& source) {
  Contents contents{source.file};
  const std::string start = contents.start();
  if (start.starts_with("\xD0\xCF\x11\xE0")) {
    throw text::InputError({source.file.string()}, "this is an old .xls workbook, or one with a password",
                           "save it as .xlsx or CSV");
  }
  if (start.starts_with("\x1F\x8B")) contents.unpack = [file = source.file] { return gunzip(file); };
  if (start.starts_with("PK\x03\x04")) contents = zipped_contents(source);
  if (!contents.sheet) source.refuse({"sheet"}, "a file that is not a workbook");
  return contents;
}

std::optional<std::string_view> Records::next() {
  line_ += 1 + std::ssize(continuation_);
  continuation_.clear();
  if (ahead_.empty()) {
    const std::optional<std::string_view> line = lines_.next();
    if (!line) line_ = lines_.line();
    if (!line || line->find('"') == std::string_view::npos) return line;
    record_ = *line;
  } else {
    record_ = std::move(ahead_.front());
    ahead_.pop_front();
  }
  if (open_quote(record_) && (!is_comment(record_) || record_.starts_with("#,"))) join_quoted_lines();
  return record_;
}

/// A quote that nothing closes soon was a stray one, and its line stands alone.
void Records::join_quoted_lines() {
  constexpr std::size_t kMostLinesInCell = 50;
  std::string joined = record_;
  for (std::size_t taken = 0; taken < kMostLinesInCell && joined.size() < kTextLimits.line_bytes; ++taken) {
    if (taken == ahead_.size()) {
      const std::optional<std::string_view> line = lines_.next();
      if (!line) return;
      ahead_.emplace_back(*line);
    }
    if (!closes_cell(ahead_[taken])) return;
    if (open_quote(joined.append(" ").append(ahead_[taken]))) continue;
    const auto end = ahead_.begin() + static_cast<std::ptrdiff_t>(taken + 1);
    continuation_.assign(ahead_.begin(), end);
    ahead_.erase(ahead_.begin(), end);
    record_ = std::move(joined);
    return;
  }
}

}  // namespace magpie::trace
