#include "manifest/link_file.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <numeric>
#include <set>

#include "manifest/table_file.h"

namespace magpie::manifest {
namespace {

struct LinkColumns {
  std::optional<std::size_t> from, to, level, delivery, loss, channel, time;
};

/// Of the titles with one of these words, the first that has one of `preferred` too, or else the first.
std::optional<std::size_t> titled_with(const TableFile::Titles& titles,
                                       std::initializer_list<std::string_view> words,
                                       std::initializer_list<std::string_view> excluded,
                                       std::initializer_list<std::string_view> preferred = {}) {
  std::optional<std::size_t> found;
  for (std::size_t i = 0; i < titles.size(); ++i) {
    if (!has_word(titles[i], words) || has_word(titles[i], excluded)) continue;
    if (has_word(titles[i], preferred)) return i;
    if (!found) found = i;
  }
  return found;
}

LinkColumns link_columns(const TableFile::Titles& titles) {
  const std::initializer_list<std::string_view> of_a_device = {
      "power", "count", "rssi", "packets", "dbm", "time", "x", "y", "z", "lat", "lon"};
  const std::initializer_list<std::string_view> not_the_mean = {
      "min", "max", "std", "stdev", "stddev", "sd", "var", "variance", "noise", "tx", "count", "battery"};
  LinkColumns columns{
      titled_with(titles, {"src", "source", "from", "sender", "tx", "transmitter", "srcid", "srcmac"},
                  of_a_device, {"id"}),
      titled_with(titles, {"dst", "dest", "destination", "to", "receiver", "rx", "target", "dstid", "dstmac"},
                  of_a_device, {"id"}),
      titled_with(titles, {"rssi", "rss", "level", "dbm", "signal"}, not_the_mean,
                  {"mean", "avg", "average"}),
      titled_with(titles, {"pdr", "prr", "delivery", "success", "reception", "probability"}, not_the_mean,
                  {"mean", "avg", "average"}),
      titled_with(titles, {"loss", "plr"}, {"path", "db", "count"}),
      titled_with(titles, {"channel", "chan", "ch"}, {"rssi"})};
  if (columns.loss && trace::parse_title(titles[*columns.loss]).unit == text::find_unit("dB"))
    columns.loss.reset();
  if (const auto time = std::find_if(titles.begin(), titles.end(), is_time_title); time != titles.end())
    columns.time = time - titles.begin();
  return columns;
}

class LinkReader {
 public:
  LinkReader(const std::filesystem::path& file, const text::Value& keys) : table_(file, keys), keys_(keys) {}

  LinkFile read() {
    table_.find_rows(1, [](const TableFile::Titles& titles) {
      const LinkColumns columns = link_columns(titles);
      return columns.from && columns.to && columns.from != columns.to;
    });
    if (table_.rows().empty()) refuse_empty();
    choose_columns();
    choose_rows();
    if (rows_.empty()) refuse_empty();
    for (const TableFile::Line* row : rows_) read_row(*row);
    scale_shares();
    warn_of_blanks();
    read_times();
    return std::move(file_);
  }

 private:
  [[noreturn]] void refuse_empty() const {
    table_.fail(table_.lines().empty() ? 0 : table_.lines().back().number, "the file holds no links",
                "write a row for each direction, under titles such as src,dst,rssi,pdr");
  }

  /// Without titles, a level is told from a ratio by its sign.
  void choose_columns() {
    if (!table_.titles().empty()) {
      columns_ = link_columns(table_.titles());
      width_ = table_.titles().size();
      if (columns_.level || columns_.delivery || columns_.loss) return;
      table_.fail(table_.header_line(), "no column holds a level or a delivery ratio",
                  "title one rssi, in dBm, or pdr");
    }
    const TableFile::Line& first = *table_.rows()[0];
    width_ = table_.cells_of(first).size();
    columns_ = {0, 1};
    for (std::size_t column = 2; column < width_ && width_ <= 4; ++column) {
      double lowest = 0, highest = -HUGE_VAL;
      for (const TableFile::Line* row : table_.rows()) {
        const double value =
            number_in(TableFile::cell(table_.cells_of(*row), column)).value_or(text::Decimal{}).to_double();
        lowest = std::min(lowest, value);
        highest = std::max(highest, value);
      }
      if (lowest < -1 && highest <= 0) columns_.level = column;
      if (lowest == 0 && highest <= 1 && highest > 0) columns_.delivery = column;
    }
    if (width_ > 2 && width_ == 2U + (columns_.level ? 1 : 0) + (columns_.delivery ? 1 : 0)) return;
    table_.fail(first.number, "no titles say what the columns are",
                "add a line of titles such as src,dst,rssi,pdr");
  }

  /// A row without a channel holds on all of them.
  void choose_rows() {
    const text::Value* chosen = keys_.find("channel");
    if (chosen != nullptr && !columns_.channel)
      chosen->fail("the file has no column of channels", "remove it");
    const std::string wanted = chosen == nullptr ? "" : plain_id(chosen->string());
    std::set<std::string> channels;
    std::size_t without_ends = 0;
    for (const TableFile::Line* row : table_.rows()) {
      const trace::Cells cells = table_.cells_of(*row);
      const std::string from = plain_id(TableFile::cell(cells, *columns_.from));
      const std::string to = plain_id(TableFile::cell(cells, *columns_.to));
      if (from.empty() || to.empty() || text::lower(cells[0]) == "total") {
        if (without_ends++ == 0)
          file_.warnings.push_back(text::located(table_.at(row->number),
                                                 "rows that name no link, such as this one, are left out"));
        continue;
      }
      for (const std::string& id : {from, to}) {
        if (place_of_.emplace(id, file_.names.size()).second)
          file_.names.push_back({id, table_.at(row->number)});
      }
      const std::string channel = columns_.channel ? plain_id(TableFile::cell(cells, *columns_.channel)) : "";
      if (!channel.empty()) channels.insert(channel);
      if (from != to && (chosen == nullptr || channel.empty() || channel == wanted)) rows_.push_back(row);
    }
    constexpr std::size_t kMostOffered = 32;
    text::Names offered(channels.begin(), channels.end());
    offered.resize(std::min(offered.size(), kMostOffered));
    if (chosen == nullptr && channels.size() > 1)
      keys_.fail(fmt::format("the file has {} channels", channels.size()),
                 "set channel to " + text::either(offered));
    if (chosen != nullptr && !channels.empty() && !channels.contains(wanted))
      chosen->fail("the file has no such channel", "use " + text::either(offered));
    sort_numbers();
  }

  void sort_numbers() {
    std::vector<DeviceName>& names = file_.names;
    if (!std::all_of(names.begin(), names.end(),
                     [](const DeviceName& name) { return as_device_number(name.id); }))
      return;
    std::sort(names.begin(), names.end(),
              [](const auto& a, const auto& b) { return as_device_number(a.id) < as_device_number(b.id); });
    for (std::size_t i = 0; i < names.size(); ++i) place_of_[names[i].id] = i;
  }

  [[nodiscard]] std::optional<std::size_t> share_column() const {
    return columns_.delivery ? columns_.delivery : columns_.loss;
  }

  void read_row(const TableFile::Line& row) {
    const trace::Cells cells = table_.cells_of(row);
    table_.require_width(row, cells, width_);
    const auto value_in = [&](std::optional<std::size_t> column, std::string_view unit,
                              std::string_view what) {
      std::string_view written = column ? TableFile::cell(cells, *column) : "";
      if (written.ends_with(unit)) written = text::trim(written.substr(0, written.size() - unit.size()));
      return trace::says_missing(written) ? std::nullopt : std::optional(table_.number(row, written, what));
    };
    LinkFile::Row& link = file_.rows.emplace_back(LinkFile::Row{place_of_.at(plain_id(cells[*columns_.from])),
                                                                place_of_.at(plain_id(cells[*columns_.to]))});
    const std::optional<text::Decimal> level = value_in(columns_.level, "dBm", "level");
    std::optional<text::Decimal> share = value_in(share_column(), "%", "delivery ratio");
    if (share && cells[*share_column()].ends_with('%')) {
      share->exponent -= 2;
      has_percent_signs_ = true;
    }
    shares_.push_back(share);
    // Testbeds write 0 where they heard nothing.
    if (level && level->digits != 0) link.level_dbm = level->to_double();
    if (link.level_dbm > 0 || link.level_dbm.value_or(0) < -200)
      table_.fail(row.number, "its level is not one in dBm",
                  "give what the receiver measured, from -200 to 0");
    if (!link.level_dbm && !share) link.delivery = 0;
  }

  /// A ratio a little above 1 comes of counting a packet twice. One far above it is in percent.
  void scale_shares() {
    if (!share_column()) return;
    const auto is_large = [](const std::optional<text::Decimal>& share) {
      return share && share->to_double() > 2;
    };
    const std::string_view title = table_.title(*share_column());
    const bool is_percent = !has_percent_signs_ && (title.find('%') != std::string_view::npos ||
                                                    has_word(title, {"percent", "pct"}) ||
                                                    std::any_of(shares_.begin(), shares_.end(), is_large));
    for (std::size_t i = 0; i < shares_.size(); ++i) {
      if (!shares_[i]) continue;
      const double share =
          text::Decimal{shares_[i]->digits, shares_[i]->exponent - (is_percent ? 2 : 0)}.to_double();
      if (share < 0 || share > 1.1)
        table_.fail(rows_[i]->number, "its ratio is out of range",
                    "give a share from 0 to 1, or a percentage");
      file_.rows[i].delivery = std::clamp(columns_.delivery ? share : 1 - share, 0.0, 1.0);
    }
  }

  void warn_of_blanks() {
    const auto warn_first = [this](const auto& is_blank, std::string_view message) {
      std::size_t i = 0;
      while (i < rows_.size() && !is_blank(i)) ++i;
      if (i < rows_.size()) file_.warnings.push_back(text::located(table_.at(rows_[i]->number), message));
    };
    warn_first([this](std::size_t i) { return share_column() && !shares_[i] && file_.rows[i].level_dbm; },
               "a link without a ratio, such as this one, is judged by its level alone");
    warn_first(
        [this](std::size_t i) {
          return columns_.level && !file_.rows[i].level_dbm && file_.rows[i].delivery > 0;
        },
        "a link without a level, such as this one, is judged by its ratio alone");
  }

  void read_times() {
    std::vector<LinkFile::Row>& links = file_.rows;
    std::map<std::pair<std::size_t, std::size_t>, std::int64_t> line_of;
    std::size_t repeat = 0;
    while (repeat < links.size() &&
           line_of.emplace(std::pair{links[repeat].from, links[repeat].to}, rows_[repeat]->number).second)
      ++repeat;
    if (repeat == links.size()) return;
    if (!columns_.time) {
      table_.fail(rows_[repeat]->number,
                  fmt::format("the link is repeated from line {}",
                              line_of.at({links[repeat].from, links[repeat].to})),
                  "list each direction once, or add a column titled time");
    }
    const TableFile::Times times = table_.times(rows_, *columns_.time);
    file_.first_date = times.first_date;
    for (std::size_t i = 0; i < links.size(); ++i) links[i].at = times.of_rows[i];
    std::stable_sort(links.begin(), links.end(), [](const auto& a, const auto& b) { return a.at < b.at; });
    // A survey goes from link to link, so what its first round finds was there from the start.
    std::set<std::pair<std::size_t, std::size_t>> seen;
    const auto again = std::find_if(links.begin(), links.end(), [&](const auto& link) {
      return !seen.emplace(link.from, link.to).second;
    });
    for (auto link = links.begin(); link != again && link->at < again->at; ++link) link->at = {};
  }

  TableFile table_;
  const text::Value& keys_;
  LinkColumns columns_;
  std::size_t width_ = 0;
  std::vector<const TableFile::Line*> rows_;
  std::vector<std::optional<text::Decimal>> shares_;  ///< Of delivery or of loss, for each of `rows_`.
  bool has_percent_signs_ = false;
  std::map<std::string, std::size_t> place_of_;
  LinkFile file_;
};

}  // namespace

LinkFile read_link_file(const std::filesystem::path& file, const text::Value& keys) {
  return LinkReader(file, keys).read();
}

}  // namespace magpie::manifest
