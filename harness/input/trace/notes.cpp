#include "trace/notes.h"

#include <algorithm>
#include <cctype>

#include "trace/calendar.h"

namespace magpie::trace {
namespace {

bool is_in_word(char letter) {
  return std::isalnum(static_cast<unsigned char>(letter)) != 0 || letter == '_';
}

std::string_view skipping(std::string_view rest, std::string_view letters) {
  return rest.substr(std::min(rest.find_first_not_of(letters), rest.size()));
}

std::string_view past_punctuation(std::string_view rest) { return skipping(rest, " \t:=,;|\""); }

/// What follows a label in a note. A vague label counts only where it is the first thing in its cell.
std::optional<std::string_view> after_label(std::string_view note, std::string_view label, bool is_vague) {
  const std::string lowered = text::replace_all(text::lower(note), "_", " ");
  for (std::size_t at = lowered.find(label); at != std::string::npos; at = lowered.find(label, at + 1)) {
    const std::string_view before = text::trim(note.substr(0, at));
    const std::size_t end = at + label.size();
    if ((at > 0 && is_in_word(note[at - 1])) ||
        (end < note.size() && std::isalpha(static_cast<unsigned char>(note[end])) != 0))
      continue;
    if (!is_vague || before.empty() || !is_in_word(before.back())) return note.substr(end);
  }
  return std::nullopt;
}

struct Stated {
  double number;
  std::string_view unit;
  bool is_whole;  ///< As written: "5" but not "5.0" or "5e0".
  std::string_view rest;
};

/// " (ms): 20", " = 20 ms" or ",0,02,s".
std::optional<Stated> take_stated(std::string_view rest, char separator) {
  std::string_view unit;
  rest = skipping(rest, " _");
  if (const std::size_t close = rest.find_first_of(")]");
      rest.find_first_of("([") == 0 && close != std::string_view::npos) {
    unit = rest.substr(1, close - 1);
    rest.remove_prefix(close + 1);
  } else if (const std::size_t end = rest.find_first_of(":=,;\t");
             end != std::string_view::npos && text::find_unit(rest.substr(0, end)) != nullptr) {
    unit = rest.substr(0, end);
    rest.remove_prefix(end);
  }
  rest = past_punctuation(rest);
  if (rest.starts_with("is ") || rest.starts_with("of ")) rest.remove_prefix(3);
  const std::string_view whole = rest;
  const std::size_t mark = rest.find_first_not_of("0123456789");
  const bool has_comma = separator != ',' && mark != std::string_view::npos && rest[mark] == ',';
  // Its thousands or its decimals: either is possible.
  if (has_comma && could_be_thousands(rest.substr(0, rest.find_first_not_of("0123456789,"))))
    return std::nullopt;
  const std::optional<text::Decimal> number = text::Decimal::take(rest, has_comma ? ',' : '.');
  if (!number) return std::nullopt;
  const bool is_whole =
      whole.substr(0, whole.size() - rest.size()).find_first_of(".,eE") == std::string_view::npos;
  if (unit.empty()) {
    rest = past_punctuation(rest);
    unit = rest.substr(0, rest.find_first_of(" \t,;|\".)"));
    rest.remove_prefix(unit.size());
  }
  return Stated{number->to_double(), unit, is_whole, rest};
}

std::optional<double> seconds_in(const Stated& stated) {
  const text::Unit* unit = text::find_unit(stated.unit);
  if (unit == nullptr) unit = text::find_unit(text::lower(stated.unit));
  if (unit == nullptr || unit->dimension != text::Dimension::time) return std::nullopt;
  return stated.number * unit->to_base({1, 0}).to_double();
}

std::optional<double> interval_in(std::string_view rest, char separator) {
  const std::string_view word =
      past_punctuation(rest).substr(0, past_punctuation(rest).find_first_of(" \t,;\""));
  if (const std::optional<Stamp> stamp = parse_stamp(word);
      stamp && !stamp->date && std::count(word.begin(), word.end(), ':') == 2)
    return to_seconds(*stamp->clock);
  std::optional<Stated> stated = take_stated(rest, separator);
  // Instruments write seconds as fractions. A bare 5 could be of anything.
  if (stated && !seconds_in(*stated) && stated->unit.empty() && !stated->is_whole) return stated->number;
  std::optional<double> total;
  // As in "2 h 30 min".
  for (; stated && seconds_in(*stated); stated = take_stated(stated->rest, separator))
    total = total.value_or(0) + *seconds_in(*stated);
  return total;
}

std::optional<double> interval_of_rate(std::string_view rest, char separator) {
  const std::optional<Stated> stated = take_stated(rest, separator);
  if (!stated) return std::nullopt;
  for (const auto& [prefix, factor] :
       {std::pair{"", 1.0}, {"m", 1e-3}, {"k", 1e3}, {"K", 1e3}, {"M", 1e6}, {"G", 1e9}}) {
    if (!stated->unit.starts_with(prefix)) continue;
    const std::string base = text::lower(stated->unit.substr(std::string_view(prefix).size()));
    if (stated->unit.empty() || base == "hz" || base == "s/s" || base == "sa/s" || base == "sps" ||
        base == "samples/s")
      return 1 / (stated->number * factor);
  }
  // Loggers call their interval a rate, too.
  return seconds_in(*stated);
}

}  // namespace

std::optional<double> stated_step(const Layout& layout) {
  struct Label {
    std::string_view words;
    bool is_rate = false;
    bool is_vague = false;
  };
  // A scope's rate may be that of its converter and not of the export, so intervals come first.
  const std::initializer_list<Label> labels = {
      // clang-format off
      {"sample interval"}, {"sampling interval"}, {"sample period"}, {"sampling period"}, {"logging interval"},
      {"time interval"}, {"time step"}, {"timestep"}, {"time increment"}, {"time resolution"}, {"xincrement"},
      {"x increment"}, {"delta x"}, {"delta t"}, {"hresolution"}, {"tinc"},
      {"increment", false, true}, {"interval", false, true}, {"period", false, true}, {"step", false, true},
      {"dt", false, true}, {"sample rate", true}, {"sampling rate", true}, {"samplerate", true},
      {"sample frequency", true}, {"sampling frequency", true}, {"rate", true, true}, {"fs", true, true},
      {"sample every"}, {"samples every"}, {"sampled every"}, {"reading every"}, {"logged every"}, {"recorded every"},
      // clang-format on
  };
  for (const Label& label : labels) {
    for (const std::string& note : layout.notes) {
      const std::optional<std::string_view> rest = after_label(note, label.words, label.is_vague);
      if (!rest) continue;
      const std::optional<double> seconds =
          (label.is_rate ? interval_of_rate : interval_in)(*rest, layout.separator);
      if (seconds && *seconds > 0 && *seconds <= to_seconds(kLongestRecording)) return seconds;
    }
  }
  return std::nullopt;
}

const Measure* stated_measure(const Layout& layout, std::size_t column) {
  const std::string_view name = layout.name(column);
  const Measure* general = nullptr;
  for (const std::string& note : layout.notes) {
    const std::string_view entry = text::trim(skipping(note, "#%/ \t0123456789."));
    if (!name.empty() && text::lower(entry).starts_with(text::lower(name)) && entry.size() > name.size() &&
        entry.find_first_of(" \t:.=", name.size()) == name.size()) {
      const std::string_view rest = text::trim(entry.substr(name.size()));
      // The note of "GHI max" is not that of "GHI".
      const auto is_other = [&](const std::string& title) {
        return title.size() > name.size() && entry.starts_with(title);
      };
      const Measure* measure = text::lower(rest).starts_with("units: ")     ? find_measure(rest.substr(7))
                               : rest.ends_with(')') || rest.ends_with(']') ? parse_title(rest).measure
                                                                            : nullptr;
      const bool is_header = layout.titles.size() > 1 && entry.ends_with(layout.titles.back());
      if (measure != nullptr && !is_header &&
          std::none_of(layout.titles.begin(), layout.titles.end(), is_other))
        return measure;
    }
    if (const auto rest = after_label(note, "vertical units", false); rest && general == nullptr) {
      const std::string_view symbol = past_punctuation(*rest);
      general = find_measure(symbol.substr(0, symbol.find_first_of(" \t,;\"")));
    }
  }
  return general;
}

const Measure* measure_of(const Layout& layout, std::size_t column) {
  const Measure* titled = layout.title(column).measure;
  if (titled != nullptr && titled->dimension != text::Dimension::time) return titled;
  // The h of "G(h)" is no unit, and a legend tells better.
  const Measure* noted = stated_measure(layout, column);
  return noted == nullptr ? titled : noted;
}

std::optional<double> stated_marker(const Layout& layout) {
  for (const std::string& note : layout.notes) {
    const auto labels = {"missing", "novalue", "nodata", "no data", "fill value", "fillvalue"};
    if (std::none_of(labels.begin(), labels.end(),
                     [&](const char* label) { return after_label(note, label, false); }))
      continue;
    const std::string_view words = std::string_view(note).substr(0, note.find_last_not_of(" \t,;\".") + 1);
    const std::string_view last = words.substr(words.find_last_of(" \t:=,;") + 1);
    const std::optional<text::Decimal> number = parse_number(last, '.');
    // Any other number is more likely a count of what is missing.
    if (number && (number->digits < 0 || last.starts_with("999"))) return number->to_double();
  }
  return std::nullopt;
}

}  // namespace magpie::trace
