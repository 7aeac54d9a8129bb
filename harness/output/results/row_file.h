// A table that is written as the run goes, in batches of whole rows.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

#include "node/units.h"
#include "results/output.h"

namespace magpie::run {

class RowFile {
 public:
  void open(const std::filesystem::path& path, std::string_view header) {
    file_.emplace(path);
    file_->append(header);
  }
  [[nodiscard]] bool is_open() const { return file_.has_value(); }

  /// Append whole rows to it, then call `flush_if_due`.
  std::string& rows() { return rows_; }
  void flush_if_due(TrueTime now) {
    if (rows_.size() < kFlushBytes && now - flushed_ < kFlushPeriod) return;
    flushed_ = now;
    flush();
  }
  void flush() {
    try {
      if (file_) file_->append(rows_);
    } catch (...) {
      file_.reset();  // Later rows would leave a gap.
      throw;
    }
    rows_.clear();
  }

 private:
  static constexpr std::size_t kFlushBytes = 1U << 16U;
  /// Lets `tail -f` follow a paced run.
  static constexpr Nanos kFlushPeriod = std::chrono::seconds{10};

  std::optional<LineFile> file_;
  std::string rows_;
  TrueTime flushed_;
};

}  // namespace magpie::run
