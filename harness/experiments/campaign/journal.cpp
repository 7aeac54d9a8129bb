#include "campaign/journal.h"

#include <fmt/core.h>

#include <algorithm>
#include <fstream>
#include <set>

namespace magpie::campaign {
namespace {

std::string journal_header(const Plan& plan) {
  return fmt::format(R"({{"format_version":1,"fingerprint":"{}"}})", plan.fingerprint);
}

bool is_journal(const std::filesystem::path& file) { return file.extension() == ".jsonl"; }

/// Visits the lines that were written to their end, and returns their size.
template <typename Visit>
std::uintmax_t for_whole_lines(const std::filesystem::path& file, Visit visit) {
  std::ifstream stream(file, std::ios::binary);
  if (!stream) throw text::InputError({file.string()}, "cannot be read");
  std::uintmax_t size = 0;
  std::int64_t number = 0;
  for (std::string line; std::getline(stream, line) && !stream.eof(); size += line.size() + 1)
    visit(line, ++number);
  return size;
}

}  // namespace

Journal::Journal(const std::filesystem::path& file, const Plan& plan) : file_(file), lock_(file) {
  const std::uintmax_t whole = for_whole_lines(file, [](const std::string&, std::int64_t) {});
  std::filesystem::resize_file(file, whole);
  if (whole == 0) file_.append(journal_header(plan) + "\n");
}

bool is_journal_folder(const std::filesystem::path& folder) {
  return std::filesystem::is_directory(folder) &&
         (std::filesystem::is_empty(folder) ||
          std::any_of(std::filesystem::directory_iterator(folder), {}, is_journal));
}

Rows read_journals(const std::filesystem::path& folder, const Plan& plan) {
  Rows rows;
  if (!std::filesystem::is_directory(folder)) return rows;
  const std::set<std::filesystem::path> files(std::filesystem::directory_iterator(folder), {});
  for (const std::filesystem::path& file : files) {
    if (!is_journal(file)) continue;
    for_whole_lines(file, [&](const std::string& line, std::int64_t number) {
      if (number == 1) {
        if (line == journal_header(plan)) return;
        throw text::InputError({file.string()},
                               "these runs are of another campaign, or of another build of magpie",
                               "choose another --out, or add --force to start again");
      }
      std::optional<Row> row = decode_row(line);
      if (!row || row->run >= plan.runs()) {
        throw text::InputError({file.string(), number}, "this line is damaged",
                               "delete it, and its run is repeated");
      }
      rows.emplace(row->run, std::move(*row));
    });
  }
  return rows;
}

}  // namespace magpie::campaign
