#include "campaign/journal.h"

#include <fmt/core.h>

#include <algorithm>
#include <fstream>
#include <nlohmann/json.hpp>
#include <set>

#include "campaign/trial.h"
#include "library/file.h"
#include "manifest/library_copy.h"
#include "text/version.h"

namespace magpie::campaign {
namespace {

constexpr int kJournalFormatVersion = 2;
/// The only release that wrote format 1, which names no build.
constexpr std::string_view kFirstRelease = "0.1.0";

struct JournalHeader {
  int format_version = kJournalFormatVersion;
  std::string fingerprint;
  std::string resolved;
  std::string build;
  friend bool operator==(const JournalHeader&, const JournalHeader&) = default;
};

JournalHeader own_header(const Plan& plan) {
  return {kJournalFormatVersion, plan.fingerprint, plan.resolved_fingerprint, text::program_build()};
}

std::string encode_header(const Plan& plan) {
  const JournalHeader header = own_header(plan);
  nlohmann::ordered_json json{{"format_version", header.format_version},
                              {"fingerprint", header.fingerprint},
                              {"resolved", header.resolved},
                              {"build", header.build}};
  for (const auto& [path, file] : *plan.libraries) json["libraries"][path.string()] = file->hash;
  return json.dump(-1, ' ', false, nlohmann::ordered_json::error_handler_t::replace);
}

/// The hash of each library that a header names, by its path.
std::map<std::string, std::string> library_hashes(const std::string& line) {
  try {
    return nlohmann::ordered_json::parse(line).value("libraries", std::map<std::string, std::string>{});
  } catch (const nlohmann::ordered_json::exception&) {
    return {};
  }
}

void require_same_libraries(const std::string& line, const std::filesystem::path& file, const Plan& plan) {
  for (const auto& [path, hash] : library_hashes(line)) {
    const auto library = plan.libraries->find(path);
    if (library == plan.libraries->end() || library->second->hash == hash) continue;
    throw text::InputError(
        {file.string()},
        fmt::format("these runs are of another campaign: {} has been built again since", path),
        fmt::format("choose another --out, or add --force to start again; or to go on, copy {} back",
                    manifest::library_copy(file.parent_path().parent_path(), path, hash).string()));
  }
}

JournalHeader decode_header(const std::string& line, const std::filesystem::path& file) {
  try {
    const auto json = nlohmann::ordered_json::parse(line);
    const int version = json.at("format_version");
    if (version > kJournalFormatVersion) {
      throw text::InputError({file.string(), 1}, fmt::format("its format_version is {}", version),
                             "use a later version of Magpie");
    }
    if (version == 1) return {version, json.at("fingerprint"), {}, std::string(kFirstRelease)};
    return {version, json.at("fingerprint"), json.at("resolved"), json.at("build")};
  } catch (const nlohmann::ordered_json::exception&) {
    throw text::InputError({file.string(), 1}, "this is not the start of a campaign's journal",
                           "move the file away, or add --force to start again");
  }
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

[[noreturn]] void refuse_journal(const std::filesystem::path& file, const std::string& evidence = {}) {
  throw text::InputError({file.string()}, "these runs are of another campaign" + evidence,
                         "choose another --out, or add --force to start again");
}

/// The runs that one other build left, in one file or several.
struct ForeignRuns {
  std::filesystem::path file;
  JournalHeader header;
  std::vector<const Row*> rows;

  /// Format 1's fingerprint mixes the campaign with the program, so only the runs can show whose they are.
  std::string confirm(const Plan& plan) {
    std::sort(rows.begin(), rows.end(), [](const Row* a, const Row* b) { return a->run < b->run; });
    std::size_t repeated = 0;
    for (const std::size_t index : std::set<std::size_t>{0, rows.size() / 2, rows.size() - 1}) {
      const std::optional<bool> same = repeats(plan, *rows[index]);
      if (same && !*same) refuse_journal(file, fmt::format(": run {} is not what it was", rows[index]->run));
      if (same) ++repeated;
    }
    return repeated > 0 ? fmt::format("; {} repeated here to the same digest", repeated)
                        : "; that they are of this campaign could not be confirmed";
  }

  std::string warning(const Plan& plan) {
    const std::string evidence = header.format_version == 1 ? confirm(plan) : "";
    return text::located({file.string()},
                         fmt::format("keeping {} runs by another build, magpie {}{}. They keep its verdicts, "
                                     "and lack any measure added since; runs.csv names each run's build",
                                     rows.size(), text::quote(header.build), evidence));
  }
};

}  // namespace

std::filesystem::path journal_file(const std::filesystem::path& folder, const Plan& plan, Share share) {
  const std::string stem = fmt::format("{}-of-{}", share.index, share.count);
  std::filesystem::path usual = folder / (stem + ".jsonl");
  std::string line;
  if (std::ifstream stream(usual, std::ios::binary);
      !std::getline(stream, line) || stream.eof() || decode_header(line, usual) == own_header(plan)) {
    return usual;
  }
  return folder / fmt::format("{}.{}.jsonl", stem, text::program_build());
}

Journal::Journal(const std::filesystem::path& file, const Plan& plan) : file_(file), lock_(file) {
  const std::uintmax_t whole = for_whole_lines(file, [](const std::string&, std::int64_t) {});
  std::filesystem::resize_file(file, whole);
  if (whole == 0) file_.append(encode_header(plan) + "\n");
}

bool is_journal_folder(const std::filesystem::path& folder) {
  return std::filesystem::is_directory(folder) &&
         (std::filesystem::is_empty(folder) ||
          std::any_of(std::filesystem::directory_iterator(folder), {}, is_journal));
}

manifest::Libraries libraries_of_journals(const std::filesystem::path& folder,
                                          const std::filesystem::path& out) {
  manifest::Libraries libraries;
  if (!std::filesystem::is_directory(folder)) return libraries;
  for (const std::filesystem::directory_entry& entry : std::filesystem::directory_iterator(folder)) {
    const std::filesystem::path& file = entry.path();
    std::string line;
    if (std::ifstream stream(file, std::ios::binary); !is_journal(file) || !std::getline(stream, line))
      continue;
    for (const auto& [path, hash] : library_hashes(line)) {
      if (libraries.contains(path)) continue;
      if (auto copy = manifest::open_library_copy(out, path, hash)) libraries[path] = std::move(copy);
    }
  }
  return libraries;
}

Rows read_journals(const std::filesystem::path& folder, const Plan& plan, const Warn& warn) {
  Rows rows;
  if (!std::filesystem::is_directory(folder)) return rows;
  const JournalHeader own = own_header(plan);
  std::map<std::string, ForeignRuns> foreign;
  const std::set<std::filesystem::path> files(std::filesystem::directory_iterator(folder), {});
  for (const std::filesystem::path& file : files) {
    if (!is_journal(file)) continue;
    JournalHeader header;
    for_whole_lines(file, [&](const std::string& line, std::int64_t number) {
      if (number == 1) {
        header = decode_header(line, file);
        require_same_libraries(line, file, plan);
        const bool fits = header.build == own.build ? header == own : header.fingerprint == own.fingerprint;
        if (!fits && header.format_version != 1) refuse_journal(file);
        return;
      }
      std::optional<Row> row = decode_row(line);
      if (row && row->run >= plan.runs() && header.format_version == 1) refuse_journal(file);
      if (!row || row->run >= plan.runs()) {
        throw text::InputError({file.string(), number}, "this line is damaged",
                               "delete it, and its run is repeated");
      }
      row->build = header.build;
      const auto [kept, is_new] = rows.emplace(row->run, std::move(*row));
      if (!is_new || header == own) return;
      foreign.try_emplace(header.build + header.fingerprint, ForeignRuns{file, header})
          .first->second.rows.push_back(&kept->second);
    });
  }
  for (auto& [name, runs] : foreign) {
    const std::string warning = runs.warning(plan);
    if (warn) warn(warning);
  }
  return rows;
}

}  // namespace magpie::campaign
