// The titles of a text trace's columns.
#include <fmt/core.h>

#include <cmath>

#include "trace/first_lines.h"

namespace magpie::trace {
namespace {

using Titles = std::vector<std::string>;

bool fits(const Titles& titles, const Layout& layout) {
  return layout.separator == kWhitespace ? titles.size() == layout.kinds.size()
                                         : titles.size() >= layout.kinds.size();
}

bool has_row_names(const Titles& titles, Lines data, const Layout& layout) {
  if (data[0].text.starts_with('"') && !data[0].text.ends_with('"')) return true;
  const std::vector<double> names = layout.numbers(0);
  if (titles.size() < 2 || names.size() < 2) return false;
  if (is_stamp(layout.kinds[1]))
    return !std::isnan(names[0]) && std::is_sorted(names.begin(), names.end()) && names[0] < names.back();
  return names[0] == 1 && names.back() == static_cast<double>(names.size());
}

/// R writes no title above its row names, and a date and a time between spaces share one.
void fill_in_titles(Titles& titles, Lines data, const Layout& layout) {
  const Kinds& kinds = layout.kinds;
  const auto date = std::adjacent_find(kinds.begin(), kinds.end(), [&](CellKind first, CellKind second) {
    return layout.separator == kWhitespace && first == CellKind::date && second == CellKind::clock;
  });
  const std::size_t shared = date == kinds.end() ? 0 : 1;
  if (titles.empty()) return;
  if (titles.size() + shared + 1 == kinds.size() && date != kinds.begin() &&
      has_row_names(titles, data, layout))
    titles.insert(titles.begin(), "");
  if (shared == 1 && titles.size() + 1 == kinds.size())
    titles.insert(titles.begin() + (date - kinds.begin()), "");
}

std::string_view unbracketed(std::string_view symbol) {
  return symbol.size() > 2 && symbol.find_first_of("([") == 0 ? symbol.substr(1, symbol.size() - 2) : symbol;
}

bool is_unit(std::string_view cell) {
  return text::find_unit(unbracketed(cell)) != nullptr || find_measure(unbracketed(cell)) != nullptr;
}

/// Some may be units of no use here, such as degrees; but none is plainly a title.
bool are_units(const Titles& cells) {
  const auto is_title = [](const std::string& cell) {
    const Title title = parse_title(cell);
    return !is_unit(cell) && (title.is_time() || title.has_unit() || text::lower(cell).starts_with("date"));
  };
  return std::any_of(cells.begin(), cells.end(), is_unit) &&
         std::none_of(cells.begin(), cells.end(), is_title);
}

bool is_rule(const Line& line) { return line.text.find_first_not_of("-=+|#,; \t") == std::string::npos; }

/// Campbell's loggers put how each column was sampled under its unit, and "TS" as the unit of the time.
bool is_sampling_row(Lines above, char separator) {
  if (above.size() < 3) return false;
  const Titles units = titles_of(above[above.size() - 2], separator);
  return !units.empty() && units[0] == "TS";
}

/// Instruments may stack a device, a channel and a kind over each column.
void read_titles_above(Lines above, Layout& layout) {
  constexpr std::size_t kMostRows = 8;
  if (layout.titles.size() < 2) return;
  for (; !above.empty() && layout.titles_above.size() < kMostRows; above = above.first(above.size() - 1)) {
    Titles titles = titles_of(above.back(), layout.separator);
    const std::string& line = above.back().text;
    const auto cells = static_cast<std::size_t>(std::count(line.begin(), line.end(), layout.separator) + 1);
    if (titles.empty() || (titles.size() != layout.titles.size() &&
                           (cells != layout.titles.size() || layout.separator == kWhitespace)))
      return;
    layout.titles_above.push_back(std::move(titles));
  }
}

struct Lettered {
  std::string_view stem;
  char letter = 0;
};

/// "Power (A)", "Power [B]" or "Sensor_A".
Lettered split_letter(std::string_view title) {
  if (title.ends_with(')') || title.ends_with(']')) title.remove_suffix(1);
  if (title.size() < 3 || title.back() < 'A' || title.back() > 'H' ||
      std::string_view("([ _").find(title[title.size() - 2]) == std::string_view::npos)
    return {};
  return {text::trim(title.substr(0, title.size() - 2)), title.back()};
}

bool names_a_channel(const Lettered& title, const Titles& titles) {
  const std::string stem = text::lower(title.stem);
  const auto says = [&](std::string_view word) { return stem.find(word) != std::string::npos; };
  const auto is_next = [&](const std::string& other) {
    const Lettered next = split_letter(other);
    return next.letter == 'B' && next.stem == title.stem;
  };
  if (title.letter == 'A' && std::any_of(titles.begin(), titles.end(), is_next)) return true;
  if (title.letter == 'A' && says("current")) return false;
  const Title own = parse_title(title.stem);
  const bool has_own_unit = own.measure != nullptr && own.measure->symbol.size() > 1 && !own.is_time();
  return has_own_unit || (title.letter == 'A' && (says("voltage") || says("power") || says("energy")));
}

}  // namespace

void find_channel_letters(Layout& layout) {
  for (const std::string& title : layout.titles) {
    const Lettered lettered = split_letter(title);
    layout.unlettered.emplace_back(
        lettered.letter != 0 && names_a_channel(lettered, layout.titles) ? lettered.stem : "");
  }
}

std::vector<std::string> titles_of(const Line& line, char separator) {
  std::string_view content = line.text;
  if (line.comment) content.remove_prefix(std::min(content.find_first_not_of(" #%/"), content.size()));
  std::vector<std::string> titles;
  for (const std::string_view cell : cells_of(content, separator)) {
    const bool continues = separator == kWhitespace && !titles.empty() && cell.find_first_of("([") == 0 &&
                           titles.back().find_first_of("([") != 0;
    if (continues) {
      titles.back().append(" ").append(cell);
    } else {
      titles.emplace_back(cell);
    }
  }
  return titles;
}

void read_header(Lines above, Lines data, Layout& layout) {
  const auto titles_in = [&](const Line& line) {
    Titles titles = titles_of(line, layout.separator);
    if (titles.size() > 1 && titles.size() + 1 == layout.kinds.size() && layout.separator != kWhitespace &&
        line.text.ends_with(layout.separator) && !data[0].text.ends_with(layout.separator)) {
      titles.emplace_back();
    }
    fill_in_titles(titles, data, layout);
    return titles;
  };
  // A remark may lie between the titles and the data.
  while (!above.empty() &&
         (is_rule(above.back()) || is_sampling_row(above, layout.separator) ||
          (above.back().comment && above.size() > 1 && !fits(titles_in(above.back()), layout)))) {
    above = above.first(above.size() - 1);
  }
  if (above.empty()) return;
  Titles lower = titles_in(above.back());
  Titles upper = above.size() < 2 ? Titles{} : titles_in(above[above.size() - 2]);
  const bool lines_up =
      upper.size() == lower.size() ||
      (upper.size() > lower.size() && layout.separator != kWhitespace && !fits(lower, layout));
  if (fits(upper, layout) && lines_up && are_units(lower)) {
    for (std::size_t i = 0; i < lower.size(); ++i) {
      if (is_unit(lower[i])) upper[i] += fmt::format(" [{}]", unbracketed(lower[i]));
    }
    layout.titles = std::move(upper);
    layout.subtitles = std::move(lower);
  } else if (fits(lower, layout)) {
    layout.titles = std::move(lower);
  }
  if (layout.titles.empty()) return;
  layout.header_line = above.back().number;
  read_titles_above(above.first(above.size() - (layout.subtitles.empty() ? 1 : 2)), layout);
}

}  // namespace magpie::trace
