#include <fmt/core.h>

#include <array>
#include <chrono>

#include "board/log_source.h"
#include "board/reading_rows.h"
#include "board/sink_log.h"
#include "cli/command.h"
#include "results/output.h"
#include "results/received_csv.h"
#include "run/interrupt.h"

namespace magpie::cli {
namespace {

struct CollectArguments {
  std::filesystem::path source, out;
  std::optional<std::chrono::nanoseconds> length;
  bool force = false;
};

constexpr std::array<std::string_view, 2> kCollectedFiles{"received.csv", "readings.csv"};

/// Each row is written as it comes, so that nothing is lost with the port or the host.
class Collector {
 public:
  Collector(const board::LogSource& source, const std::filesystem::path& folder)
      : where_{source.name()},
        live_(source.live()),
        file_(folder / kCollectedFiles[0]),
        readings_(folder / kCollectedFiles[1]) {
    file_.append(run::kReceivedHeader);
    readings_.append(board::kReadingsHeader);
  }

  void take(std::string_view line) {
    ++where_.line;
    if (text::trim(line).empty()) return;
    const std::optional<board::LogEntry> entry = board::parse_log_line(line);
    if (!entry) {
      if (++damaged_ <= kMostWarnings) note("skipped: this is not a whole line from a sink");
    } else if (entry->reception) {
      std::string row;
      run::append_received_row(row, entry->time, *entry->reception);
      file_.append(row);
      const auto arrival = live_ ? std::optional{std::chrono::system_clock::now()} : std::nullopt;
      readings_.append(board::reading_rows(*entry->reception, entry->time, arrival));
      ++rows_;
    } else {
      ++boots_;
      if (entry->clock_failed && rows_ > 0) note("the sink's clock failed, so time_s starts again from zero");
    }
  }

  [[nodiscard]] bool only_rubbish() const { return damaged_ > 0 && rows_ + boots_ == 0; }
  void summarise() const {
    fmt::print(stderr, "Slots received: {}. Sink boots: {}. Lines skipped: {}.\n", rows_, boots_, damaged_);
  }

 private:
  static constexpr std::uint64_t kMostWarnings = 10;
  void note(std::string_view message) const { warn({text::located(where_, message)}); }

  text::Location where_;
  bool live_;
  run::LineFile file_, readings_;
  std::uint64_t rows_ = 0, boots_ = 0, damaged_ = 0;
};

Exit collect_readings(const CollectArguments& arguments) {
  board::LogSource source(arguments.source);
  std::error_code ignored;
  for (const std::string_view file : kCollectedFiles) {
    if (!std::filesystem::equivalent(arguments.source, arguments.out / file, ignored)) continue;
    throw text::InputError({source.name()}, "this is the file to be written, not a sink's output");
  }
  const run::OutputDirectory directory(arguments.out, kCollectedFiles, arguments.force);
  run::catch_interrupts();
  Collector collector(source, directory.path());

  const auto start = std::chrono::steady_clock::now();
  const auto give_up = [&] {
    return run::interrupted() ||
           (arguments.length && std::chrono::steady_clock::now() - start >= *arguments.length);
  };
  while (const auto line = source.next_line(give_up)) collector.take(*line);

  collector.summarise();
  if (run::interrupted()) return Exit::interrupted;
  if (collector.only_rubbish()) {
    for (const std::string_view file : kCollectedFiles) std::filesystem::remove(directory.path() / file);
    throw text::InputError({source.name()}, "nothing in it came from a Magpie sink",
                           "capture its PA1 at 115200 baud, 8N1");
  }
  return Exit::done;
}

void define_collect(Command& command) {
  auto& arguments = command.state<CollectArguments>();
  const auto read_length = [&arguments](const text::Value& value) {
    arguments.length = value.time({"1ms", "3650d"});
  };
  command.option("SOURCE", arguments.source,
                 "The sink's serial port, a capture of it, or - for standard input");
  command.option("--out", arguments.out, "The folder for received.csv and readings.csv")
      .required()
      .shown_as("DIR");
  command.option("--for", read_length, "Stop after this long, not at the end or on Ctrl-C").shown_as("TIME");
  command.flag("--force", arguments.force, "Replace those files");
  command.action = [&] { return collect_readings(arguments); };
}

const Registration kCollect{"collect", "Turn a real sink's UART output into tables of readings",
                            define_collect};

}  // namespace
}  // namespace magpie::cli
