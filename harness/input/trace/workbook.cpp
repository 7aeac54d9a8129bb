#include "trace/workbook.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <map>
#include <utility>

#include "trace/calendar.h"
#include "trace/cells.h"
#include "trace/xml_part.h"

namespace magpie::trace {
namespace {

constexpr const char* kWorkbookPart = "xl/workbook.xml";
constexpr std::size_t kMostSheetRows = std::size_t{1} << 20U;
constexpr std::size_t kMostSheetColumns = std::size_t{1} << 14U;
constexpr std::size_t kMostSheets = 1000;
constexpr std::size_t kMostStyles = 100'000;
constexpr std::size_t kMostStrings = 3'000'000;
/// Empty cells to the left of a row's last cost a file nothing, and each becomes a tab.
constexpr std::size_t kMostEmptyCells = 10'000'000;
constexpr std::size_t kEmptyCellsPerValue = 100;  ///< Besides those.
constexpr std::size_t kLongestCellText = 200;

struct CellStyle {
  bool date = false, clock = false;
};

struct Sheet {
  std::string name, part;
};

struct Workbook {
  ZipArchive archive;
  std::vector<Sheet> sheets;
  std::vector<std::string> strings;
  std::vector<CellStyle> styles;
  bool counts_from_1904 = false;

  void require_at_most(std::size_t most, std::size_t count, std::string_view what) const {
    if (count > most) archive.refuse_size(fmt::format("{} {}", most, what));
  }
};

std::size_t index_in(std::string_view digits, std::size_t otherwise) {
  std::from_chars(digits.data(), digits.data() + digits.size(), otherwise);
  return otherwise;
}

CellStyle built_in_style(std::size_t id) {
  return {.date = (id >= 14 && id <= 17) || id == 22,
          .clock = (id >= 18 && id <= 22) || (id >= 45 && id <= 47)};
}

/// From a number format such as `yyyy-mm-dd hh:mm`, `[h]:mm` or `0.0 "days"`.
CellStyle style_of(std::string_view code) {
  std::string letters;
  for (std::size_t i = 0; i < code.size(); ++i) {
    if (code[i] == '"' || code[i] == '[') {
      i = std::min(code.find(code[i] == '"' ? '"' : ']', i + 1), code.size());
    } else if (code[i] == '\\' || code[i] == '_' || code[i] == '*') {
      ++i;
    } else {
      letters += code[i];
    }
  }
  letters = text::lower(letters);
  const auto has = [&](const char* any) { return letters.find_first_of(any) != std::string::npos; };
  return {.date = has("yd"), .clock = has("hs") || (has(":") && has("m"))};
}

void read_styles(Workbook& book, const std::string& name) {
  std::map<std::size_t, CellStyle> formats;
  bool in_cell_styles = false;
  XmlPart part(book.archive, name);
  part.on_start = [&](std::string_view element, XmlPart::Attributes attributes) {
    const std::size_t id = index_in(attributes["numFmtId"], 0);
    if (element == "numFmt") formats.emplace(id, style_of(attributes["formatCode"]));
    in_cell_styles = in_cell_styles || element == "cellXfs";
    if (in_cell_styles && element == "xf")
      book.styles.push_back(formats.contains(id) ? formats[id] : built_in_style(id));
    book.require_at_most(kMostStyles, formats.size() + book.styles.size(), "styles");
  };
  part.on_end = [&](std::string_view element, std::string_view) {
    in_cell_styles = in_cell_styles && element != "cellXfs";
  };
  part.read_whole();
}

void read_strings(Workbook& book, const std::string& name) {
  std::string runs;
  bool in_pronunciation = false;
  XmlPart part(book.archive, name);
  part.on_start = [&](std::string_view element, XmlPart::Attributes) {
    in_pronunciation = element == "rPh" || (in_pronunciation && element != "si");
  };
  part.on_end = [&](std::string_view element, std::string_view content) {
    if (element == "t" && !in_pronunciation) runs += content;
    if (element != "si") return;
    book.strings.push_back(std::exchange(runs, {}));
    book.require_at_most(kMostStrings, book.strings.size(), "different texts");
  };
  part.read_whole();
}

Workbook read_workbook(const ZipArchive& archive) {
  Workbook book{archive};
  std::map<std::string, std::string, std::less<>> worksheets;
  std::string styles;
  std::string strings;
  XmlPart links(archive, "xl/_rels/workbook.xml.rels");
  links.on_start = [&](std::string_view, XmlPart::Attributes attributes) {
    const std::string target(attributes["Target"]);
    const std::string name = target.starts_with('/') ? target.substr(1) : "xl/" + target;
    if (attributes["Type"].ends_with("/worksheet")) worksheets.emplace(attributes["Id"], name);
    if (attributes["Type"].ends_with("/styles")) styles = name;
    if (attributes["Type"].ends_with("/sharedStrings")) strings = name;
    book.require_at_most(kMostSheets, worksheets.size(), "sheets");
  };
  links.read_whole();
  if (styles.empty()) styles = "xl/styles.xml";
  if (strings.empty()) strings = "xl/sharedStrings.xml";
  if (archive.has(styles)) read_styles(book, styles);
  if (archive.has(strings)) read_strings(book, strings);

  XmlPart index(archive, kWorkbookPart);
  index.on_start = [&](std::string_view element, XmlPart::Attributes attributes) {
    if (attributes["date1904"] == "1" || attributes["date1904"] == "true") book.counts_from_1904 = true;
    const auto found = worksheets.find(attributes["id"]);
    if (element == "sheet" && found != worksheets.end())
      book.sheets.push_back({std::string(attributes["name"]), found->second});
    book.require_at_most(kMostSheets, book.sheets.size(), "sheets");
  };
  index.read_whole();
  std::uint64_t mebibytes = 0;
  for (const Sheet& sheet : book.sheets) mebibytes += archive.size(sheet.part) >> 20U;
  book.require_at_most(kMostXmlBytes >> 20U, mebibytes, "MiB of sheets, unpacked");
  if (book.sheets.empty()) archive.fail("it has no sheet of cells");
  return book;
}

class SheetText {
 public:
  /// Without `keeps_places`, the rows and cells that the file leaves out are left out here too.
  SheetText(std::shared_ptr<const Workbook> book, const Sheet& sheet, bool keeps_places = true)
      : book_(std::move(book)), part_(book_->archive, sheet.part), keeps_places_(keeps_places) {
    part_.on_start = [this](std::string_view element, XmlPart::Attributes attributes) {
      if (element == "row") begin_row(index_in(attributes["r"], rows_ + 1));
      if (element == "c") begin_cell(attributes);
    };
    part_.on_end = [this](std::string_view element, std::string_view content) {
      if (element == "v" || element == "t") write_cell(content);
      book_->require_at_most(kTextLimits.line_bytes, row_.size(), "bytes in a row");
      if (element == "row") end_row();
    };
  }

  bool read(std::string& out) {
    const bool more = part_.advance();
    out += std::exchange(text_, {});
    return more;
  }

  [[nodiscard]] bool has_shown_numbers() const { return numbers_ > 0; }

 private:
  /// An empty row is written as an empty cell, which in a sheet of one column is a missing sample.
  void end_row() {
    text_ += row_.empty() ? "\"\"" : std::exchange(row_, {});
    text_ += '\n';
    ++rows_;
  }

  void begin_row(std::size_t number) {
    if (number > kMostSheetRows) book_->archive.fail("a row lies beyond the end of the sheet");
    while (keeps_places_ && rows_ + 1 < number) end_row();
    column_ = 0;
  }

  void begin_cell(XmlPart::Attributes attributes) {
    std::size_t column = 0;
    for (const char letter : attributes["r"].substr(0, 4)) {
      if (letter >= 'A' && letter <= 'Z') column = column * 26 + (letter - 'A' + 1);
    }
    column = std::max(column, column_ + 1);
    if (column > kMostSheetColumns) book_->archive.fail("a cell lies beyond the end of the sheet");
    if (keeps_places_) {
      row_.append(column - std::max<std::size_t>(column_, 1), '\t');
      empty_cells_ += column - column_ - 1;
      if (empty_cells_ > kMostEmptyCells + kEmptyCellsPerValue * values_) {
        book_->archive.refuse_size(fmt::format("{} empty cells within its rows, and {} more for each value",
                                               kMostEmptyCells, kEmptyCellsPerValue));
      }
    }
    column_ = column;
    type_ = attributes["t"];
    const std::size_t style = index_in(attributes["s"], 0);
    style_ = style < book_->styles.size() ? book_->styles[style] : CellStyle{};
  }

  void write_cell(std::string_view content) {
    ++values_;
    double value = 0;
    if ((type_.empty() || type_ == "n") &&
        std::from_chars(content.data(), content.data() + content.size(), value).ec == std::errc{}) {
      ++numbers_;
      row_ += shown(value);
      return;
    }
    if (type_ == "b") content = content == "0" ? "FALSE" : "TRUE";
    if (type_ == "s") {
      const std::size_t index = index_in(content, SIZE_MAX);
      if (index >= book_->strings.size()) book_->archive.fail("a cell's text is missing");
      content = book_->strings[index];
    }
    if (kind_of(text::trim(content)) == CellKind::number) ++numbers_;
    for (const char letter : content.substr(0, kLongestCellText))
      row_ += letter == '\t' || letter == '\n' || letter == '\r' || letter == '"' ? ' ' : letter;
  }

  [[nodiscard]] std::string shown(double value) const {
    constexpr std::chrono::days kFrom1900To1904{1462};
    if (!(style_.date || style_.clock) || !(value >= 0 && value < 100'000)) return fmt::format("{}", value);
    const Nanos days = std::chrono::milliseconds{std::llround(value * 86'400'000)};
    // No length of time is as long as a date's serial number, whatever the cell shows of it.
    if (!style_.date && value < 400) return format_clock(days);
    const std::string stamp = format_stamp(days + kSerialDayZero +
                                           (book_->counts_from_1904 ? kFrom1900To1904 : std::chrono::days{}));
    return !style_.clock && value == std::floor(value) ? stamp.substr(0, stamp.find(' ')) : stamp;
  }

  std::shared_ptr<const Workbook> book_;
  XmlPart part_;
  bool keeps_places_;
  std::size_t empty_cells_ = 0, values_ = 0;
  std::string text_, row_;
  std::size_t rows_ = 0;    ///< That have ended.
  std::size_t column_ = 0;  ///< From 1.
  std::size_t numbers_ = 0;
  std::string type_;
  CellStyle style_;
};

bool has_numbers(const std::shared_ptr<const Workbook>& book, const Sheet& sheet) {
  SheetText text(book, sheet, false);
  for (std::string ignored; !text.has_shown_numbers() && text.read(ignored);) ignored.clear();
  return text.has_shown_numbers();
}

const Sheet& named_sheet(const text::Value& key, const std::vector<Sheet>& sheets) {
  text::Names names;
  for (const Sheet& sheet : sheets) {
    if (text::lower(sheet.name) == text::lower(key.string())) return sheet;
    names.push_back(sheet.name);
  }
  if (std::all_of(key.scalar.begin(), key.scalar.end(), text::is_digit))
    return sheets[key.integer(1, std::ssize(sheets)) - 1];
  key.fail("the workbook has no sheet " + text::quote(key.scalar), text::suggest(key.scalar, names));
}

}  // namespace

bool is_workbook(const ZipArchive& archive) { return archive.has(kWorkbookPart); }

Contents sheet_contents(const Source& source, const ZipArchive& archive) {
  const auto book = std::make_shared<const Workbook>(read_workbook(archive));
  Contents contents{source.file};
  Sheet chosen = book->sheets[0];
  if (const text::Value* key = source.given.find("sheet")) {
    chosen = named_sheet(*key, book->sheets);
  } else if (book->sheets.size() > 1) {
    std::vector<std::string> others;
    bool found = false;
    for (const Sheet& sheet : book->sheets) {
      if (!has_numbers(book, sheet)) continue;
      if (std::exchange(found, true)) {
        others.push_back(text::quote(sheet.name));
      } else {
        chosen = sheet;
      }
    }
    if (!others.empty()) {
      contents.warnings.push_back(
          text::located({source.file.string()},
                        fmt::format("only the sheet {} is read; set sheet to read {}",
                                    text::quote(chosen.name), text::either({others.begin(), others.end()}))));
    }
  }
  contents.sheet = chosen.name;
  contents.unpack = [book, chosen]() -> Pieces {
    return [text = std::make_shared<SheetText>(book, chosen)](std::string& out) { return text->read(out); };
  };
  return contents;
}

}  // namespace magpie::trace
