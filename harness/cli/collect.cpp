#include <fmt/core.h>

#include <array>
#include <chrono>

#include "board/reading_rows.h"
#include "cli/command.h"
#include "collect/sink_stream.h"
#include "collect/tables.h"
#include "results/received_csv.h"
#include "run/interrupt.h"

namespace magpie::cli {
namespace {

struct CollectArguments {
  std::filesystem::path source, out;
  std::optional<std::chrono::nanoseconds> length;
  bool force = false;
};

constexpr std::chrono::milliseconds kLookAtClock{100};

/// Rows are written as they come, so that nothing is lost with the port or the host.
void write_rows(const std::vector<collect::Packet>& packets, collect::Tables& tables) {
  if (packets.empty()) return;
  collect::Tables::Rows rows;
  for (const collect::Packet& packet : packets) {
    run::append_received_row(rows.received, packet.received, packet.reception);
    rows.readings += board::reading_rows(
        packet.reception, std::chrono::floor<std::chrono::milliseconds>(packet.received), packet.arrival);
  }
  tables.append(rows);
}

Exit collect_readings(const CollectArguments& arguments) {
  using Earlier = collect::Tables::Earlier;
  collect::SinkStream sink(arguments.source);
  run::catch_interrupts();
  collect::Tables tables(arguments.out,
                         {std::string(run::kReceivedHeader), std::string(board::kReadingsHeader)},
                         arguments.force ? Earlier::replace : Earlier::refuse, std::array{arguments.source});

  const auto start = std::chrono::steady_clock::now();
  const auto give_up = [&] {
    return run::interrupted() ||
           (arguments.length && std::chrono::steady_clock::now() - start >= *arguments.length);
  };
  while (!sink.source().ended() && !give_up()) {
    board::LogSource::await_any(std::array{&sink.source()}, kLookAtClock);
    write_rows(sink.read(), tables);
  }
  write_rows(sink.close(), tables);

  fmt::print(stderr, "{}\n", sink.summary());
  if (run::interrupted()) return Exit::interrupted;
  if (sink.only_rubbish()) {
    tables.withdraw();
    throw text::InputError({sink.source().name()}, "nothing in it came from a Magpie sink",
                           "capture its PA1 at 115200 baud, 8N1, and unpack a capture that is compressed");
  }
  tables.begin();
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
