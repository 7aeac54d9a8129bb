// What a gateway must not forget when it is restarted, in one SQLite file.
#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "collect/packet.h"

struct sqlite3;
struct sqlite3_stmt;

namespace magpie::collect {

inline constexpr std::string_view kStoreFile = "gateway.db";

/// Any thread may use it. A failure of the disk throws std::runtime_error.
class Store {
 public:
  /// So many of the latest readings are known again when they are repeated.
  static constexpr std::int64_t kRememberedReadings = 5'000'000;

  enum class Survives : std::uint8_t { kill, power_cut };
  /// One that the broker has not confirmed. Later ones have higher IDs.
  struct Message {
    std::int64_t id = 0;
    NodeId source;
    std::string payload;
  };
  /// Bytes that belong at an offset of a file, and may not have reached it yet.
  struct Append {
    std::uintmax_t offset = 0;
    std::string bytes;
  };

  /// An empty path gives a temporary store. Throws text::InputError if the file is not one, or is of a later
  /// format.
  Store(const std::filesystem::path& file, Survives survives);

  /// Stores all that `changes` does, or nothing.
  void atomically(const std::function<void()>& changes);

  /// Remembers the reading. False if it was known.
  bool is_new(NodeId source, const core::Reading& reading);
  /// Keeps only the messages.
  void start_afresh();
  /// The time that was first offered.
  UtcTime clock_zero(UtcTime offered);

  void hold(NodeId source, std::string_view payload);
  [[nodiscard]] std::size_t held();
  std::vector<Message> held_after(std::int64_t id, std::size_t most);
  void release(std::span<const std::int64_t> ids);

  /// Each file has one: its latest.
  void note_append(std::string_view file, const Append& append);
  Append last_append(std::string_view file);
  void forget_appends();

 private:
  /// Runs the statement, calling `each_row` for every row.
  template <typename... Values>
  void query(const char* sql, const std::function<void(sqlite3_stmt*)>& each_row, const Values&... values);
  template <typename... Values>
  void change(const char* sql, const Values&... values);
  std::int64_t number(const char* sql);
  void require(bool succeeded) const;

  std::string name_;
  std::recursive_mutex mutex_;
  std::unique_ptr<sqlite3, int (*)(sqlite3*)> database_;
  std::map<std::string_view, std::unique_ptr<sqlite3_stmt, int (*)(sqlite3_stmt*)>> statements_;
  std::size_t held_ = 0;
};

}  // namespace magpie::collect
