#include "collect/store.h"

#include <fmt/core.h>
#include <sqlite3.h>

#include <stdexcept>

#include "text/input_error.h"

namespace magpie::collect {
namespace {

constexpr std::int64_t kFormatVersion = 1;

// AUTOINCREMENT never gives an ID twice, even once the outbox has been empty.
constexpr const char* kSchema = R"(
  CREATE TABLE known (id INTEGER PRIMARY KEY, reading INTEGER NOT NULL UNIQUE);
  CREATE TABLE outbox (id INTEGER PRIMARY KEY AUTOINCREMENT, source INTEGER NOT NULL, payload BLOB NOT NULL);
  CREATE TABLE appends (file BLOB PRIMARY KEY, start INTEGER NOT NULL, bytes BLOB NOT NULL);
  CREATE TABLE clock (id INTEGER PRIMARY KEY, zero_ns INTEGER NOT NULL);
  PRAGMA user_version = 1;)";

int bind_value(sqlite3_stmt* statement, int place, std::integral auto number) {
  return sqlite3_bind_int64(statement, place, static_cast<std::int64_t>(number));
}

int bind_value(sqlite3_stmt* statement, int place, std::string_view bytes) {
  return sqlite3_bind_blob64(statement, place, bytes.data(), bytes.size(), SQLITE_STATIC);
}

std::string bytes_in(sqlite3_stmt* row, int column) {
  const auto* bytes = static_cast<const char*>(sqlite3_column_blob(row, column));
  return {bytes, bytes + sqlite3_column_bytes(row, column)};
}

}  // namespace

template <typename... Values>
void Store::query(const char* sql, const std::function<void(sqlite3_stmt*)>& each_row,
                  const Values&... values) {
  const std::lock_guard held(mutex_);
  if (!statements_.contains(sql)) {
    sqlite3_stmt* prepared = nullptr;
    require(sqlite3_prepare_v2(database_.get(), sql, -1, &prepared, nullptr) == SQLITE_OK);
    statements_.try_emplace(sql, prepared, sqlite3_finalize);
  }
  sqlite3_stmt* statement = statements_.at(sql).get();
  const std::unique_ptr<sqlite3_stmt, int (*)(sqlite3_stmt*)> reset_afterwards(statement, sqlite3_reset);
  [[maybe_unused]] int place = 0;
  (require(bind_value(statement, ++place, values) == SQLITE_OK), ...);
  int outcome = sqlite3_step(statement);
  for (; outcome == SQLITE_ROW; outcome = sqlite3_step(statement)) each_row(statement);
  require(outcome == SQLITE_DONE);
}

template <typename... Values>
void Store::change(const char* sql, const Values&... values) {
  query(
      sql, [](sqlite3_stmt*) {}, values...);
}

std::int64_t Store::number(const char* sql) {
  std::int64_t result = 0;
  query(sql, [&](sqlite3_stmt* row) { result = sqlite3_column_int64(row, 0); });
  return result;
}

void Store::require(bool succeeded) const {
  if (succeeded) return;
  const char* cause = sqlite3_errmsg(database_.get());
  if (sqlite3_errcode(database_.get()) == SQLITE_NOTADB)
    throw text::InputError({name_}, cause, "move it away, or choose another --out");
  throw std::runtime_error(fmt::format("cannot use {}: {}", name_, cause));
}

Store::Store(const std::filesystem::path& file, Survives survives)
    : name_(file.empty() ? "a temporary file" : file.string()), database_(nullptr, sqlite3_close) {
  sqlite3* opened = nullptr;
  // A relative name that starts with "file:" would be read as a URI.
  const int outcome = sqlite3_open(file.empty() ? "" : std::filesystem::absolute(file).c_str(), &opened);
  database_.reset(opened);
  require(outcome == SQLITE_OK);
  // A log without shared memory also works on a network file system.
  change("PRAGMA locking_mode = EXCLUSIVE");
  const std::int64_t version = number("PRAGMA user_version");
  if (version != kFormatVersion && number("SELECT count(*) FROM sqlite_schema") > 0) {
    throw text::InputError({name_}, fmt::format("this is of format {}, and not {}", version, kFormatVersion),
                           "use the magpie that wrote it, or choose another --out");
  }
  change(survives == Survives::power_cut ? "PRAGMA synchronous = FULL" : "PRAGMA synchronous = NORMAL");
  change("PRAGMA journal_mode = WAL");
  if (version != kFormatVersion)
    atomically([&] { require(sqlite3_exec(opened, kSchema, nullptr, nullptr, nullptr) == SQLITE_OK); });
  held_ = number("SELECT count(*) FROM outbox");
}

void Store::atomically(const std::function<void()>& changes) {
  const std::lock_guard held(mutex_);
  const std::size_t held_before = held_;
  change("BEGIN");
  try {
    changes();
    change("COMMIT");
  } catch (...) {
    sqlite3_exec(database_.get(), "ROLLBACK", nullptr, nullptr, nullptr);
    held_ = held_before;
    throw;
  }
}

bool Store::is_new(NodeId source, const core::Reading& reading) {
  const std::lock_guard held(mutex_);
  // A repeat has the same value too. With it, a board that counts from zero again loses few readings, not
  // all.
  const std::uint64_t key =
      std::uint64_t{source.value} << 48U | std::uint64_t{reading.sequence} << 16U | reading.value;
  change("INSERT OR IGNORE INTO known (reading) VALUES (?)", key);
  if (sqlite3_changes(database_.get()) == 0) return false;
  change("DELETE FROM known WHERE id = ?", sqlite3_last_insert_rowid(database_.get()) - kRememberedReadings);
  return true;
}

void Store::start_afresh() {
  atomically([this] {
    for (const char* sql : {"DELETE FROM known", "DELETE FROM appends", "DELETE FROM clock"}) change(sql);
  });
}

UtcTime Store::clock_zero(UtcTime offered) {
  change("INSERT OR IGNORE INTO clock VALUES (0, ?)",
         std::chrono::nanoseconds{offered.time_since_epoch()}.count());
  return UtcTime{std::chrono::nanoseconds{number("SELECT zero_ns FROM clock")}};
}

void Store::hold(NodeId source, std::string_view payload) {
  const std::lock_guard held(mutex_);
  change("INSERT INTO outbox (source, payload) VALUES (?, ?)", source.value, payload);
  ++held_;
}

std::size_t Store::held() {
  const std::lock_guard held(mutex_);
  return held_;
}

std::vector<Store::Message> Store::held_after(std::int64_t id, std::size_t most) {
  std::vector<Message> messages;
  const auto add = [&](sqlite3_stmt* row) {
    messages.push_back({sqlite3_column_int64(row, 0),
                        NodeId{static_cast<std::uint16_t>(sqlite3_column_int(row, 1))}, bytes_in(row, 2)});
  };
  query("SELECT id, source, payload FROM outbox WHERE id > ? ORDER BY id LIMIT ?", add, id, most);
  return messages;
}

void Store::release(std::span<const std::int64_t> ids) {
  atomically([&] {
    for (const std::int64_t id : ids) {
      change("DELETE FROM outbox WHERE id = ?", id);
      held_ -= sqlite3_changes(database_.get());
    }
  });
}

void Store::note_append(std::string_view file, const Append& append) {
  change("INSERT OR REPLACE INTO appends VALUES (?, ?, ?)", file, append.offset, append.bytes);
}

void Store::forget_appends() { change("DELETE FROM appends"); }

Store::Append Store::last_append(std::string_view file) {
  Append append;
  const auto take = [&](sqlite3_stmt* row) {
    append = {static_cast<std::uintmax_t>(sqlite3_column_int64(row, 0)), bytes_in(row, 1)};
  };
  query("SELECT start, bytes FROM appends WHERE file = ?", take, file);
  return append;
}

}  // namespace magpie::collect
