#include "collect/collection.h"

#include <fmt/core.h>
#include <sys/stat.h>

#include <algorithm>
#include <list>
#include <set>

#include "board/reading_rows.h"
#include "results/received_csv.h"
#include "run/interrupt.h"
#include "text/input_files.h"
#include "text/line_reader.h"

namespace magpie::collect {
namespace {

constexpr std::chrono::milliseconds kLookAtClock{100};
constexpr std::size_t kMostBytesAtOnce = 1U << 16U;
/// As in ",,0,": a sequence number that follows, a value, and no age.
constexpr std::size_t kLeastBytesOfReading = 4;

/// With every repeat, as the sink printed them.
Tables::Rows transcript_of(std::span<const Packet> packets) {
  Tables::Rows rows;
  for (const Packet& packet : packets) {
    run::append_received_row(rows.received, packet.received, packet.reception);
    rows.readings += board::reading_rows(
        packet.reception, std::chrono::floor<std::chrono::milliseconds>(packet.received), packet.arrival);
  }
  return rows;
}

class Collection {
 public:
  explicit Collection(const Request& request) : request_(request) {}

  void run() {
    try {
      open_sources();
      open_outputs();
      while (!run::interrupted() && !time_is_up() && !std::ranges::all_of(sinks_, &SinkStream::ended))
        read_some();
      for (SinkStream& sink : sinks_) deliver(sink.close(), sink);
      conclude();
    } catch (const text::InputError&) {
      gateway_.reset();
      if (tables_) tables_->withdraw();
      throw;
    }
  }

 private:
  void open_sources() {
    std::set<std::pair<dev_t, ino_t>> opened;
    for (const SinkStream::Source& source : request_.sources) {
      const std::filesystem::path file = source.path == "-" ? "/dev/stdin" : source.path;
      text::note_input(file);
      // Two readers of one port would each get some of its bytes.
      if (struct stat found{};
          stat(file.c_str(), &found) == 0 && !opened.emplace(found.st_dev, found.st_ino).second)
        throw text::InputError({source.path}, "this source is given twice");
      sinks_.emplace_back(source, request_.outputs ? SinkStream::WhenGone::wait : SinkStream::WhenGone::fail);
    }
    // One sink that is unplugged must not hold up the rest. If all are, a wrong name is more likely.
    if (std::ranges::none_of(sinks_, &SinkStream::port)) text::require_readable(request_.sources.at(0).path);
  }

  void open_outputs() {
    using Earlier = Tables::Earlier;
    if (!request_.outputs) {
      tables_.emplace(request_.out,
                      Tables::Rows{std::string(run::kReceivedHeader), std::string(board::kReadingsHeader)},
                      request_.force ? Earlier::replace : Earlier::refuse);
      return;
    }
    if (const auto& influx = request_.outputs->influx; !influx.empty() && influx != "-")
      require_replaceable(influx);
    gateway_.emplace(*request_.outputs, request_.formats);
    if (!request_.out.empty()) {
      const std::filesystem::path store = request_.out / kStoreFile;
      require_replaceable(store);
      std::error_code ignored;
      const bool goes_on = std::filesystem::exists(store, ignored);
      tables_.emplace(request_.out, Formats::headers(),
                      request_.force ? Earlier::replace : (goes_on ? Earlier::keep : Earlier::refuse));
      if (!goes_on) tables_->withdraw_too(store);
    } else if (request_.outputs->broker && any_live()) {
      fmt::print(stderr,
                 "warning: without --out, readings that wait for the broker are lost if this is stopped\n");
    }
    gateway_->open(request_.out, Store::Survives::power_cut, tables_.has_value());
  }

  [[nodiscard]] bool time_is_up() const {
    return request_.length && std::chrono::steady_clock::now() - start_ >= *request_.length;
  }

  [[nodiscard]] bool any_live() const {
    return std::ranges::any_of(sinks_,
                               [](const SinkStream& sink) { return sink.is_live() && !sink.ended(); });
  }

  /// A live sink cannot be told to wait, but a file or a pipe can.
  std::size_t bytes_wanted_of(const SinkStream& sink) {
    if (sink.ended()) return 0;
    if (!gateway_ || sink.is_live()) return kMostBytesAtOnce;
    return std::min(kMostBytesAtOnce, gateway_->room() * kLeastBytesOfReading);
  }

  void read_some() {
    std::vector<const board::LogSource*> wanted;
    for (const SinkStream& sink : sinks_) {
      if (sink.port() != nullptr && bytes_wanted_of(sink) > 0) wanted.push_back(sink.port());
    }
    if (gateway_ && wanted.empty() && !any_live()) return gateway_->await_room();
    board::LogSource::await_any(wanted, kLookAtClock);
    for (SinkStream& sink : sinks_) {
      if (const std::size_t most = bytes_wanted_of(sink); most > 0) deliver(sink.read(most), sink);
    }
  }

  /// Rows are written as they come, so that nothing is lost with the port or the host.
  void deliver(std::span<const Packet> packets, const SinkStream& from) {
    if (packets.empty()) return;
    begin_tables();
    if (gateway_) {
      gateway_->take(packets,
                     from.is_live() ? Gateway::Overflow::leave_unpublished : Gateway::Overflow::hold_anyway);
    } else if (tables_) {
      tables_->append(transcript_of(packets));
    }
  }

  void begin_tables() {
    if (std::exchange(has_begun_, true) || !tables_) return;
    if (gateway_ && request_.force) gateway_->store().start_afresh();
    tables_->begin();
  }

  void conclude() {
    constexpr const char* kNoSink = "nothing in it came from a Magpie sink";
    for (const SinkStream& sink : sinks_)
      fmt::print(stderr, "{}\n",
                 sinks_.size() == 1 ? sink.summary() : text::located({sink.name()}, sink.summary()));
    const bool may_refuse = !run::interrupted() && std::ranges::none_of(sinks_, &SinkStream::heard_a_sink) &&
                            !(gateway_ && (gateway_->store().held() > 0 || gateway_->has_published()));
    for (const SinkStream& sink : sinks_) {
      if (!sink.only_rubbish()) continue;
      if (may_refuse) {
        throw text::InputError(
            {sink.name()}, kNoSink,
            "capture its PA1 at 115200 baud, 8N1, and unpack a capture that is compressed");
      }
      fmt::print(stderr, "warning: {}: {}\n", sink.name(), kNoSink);
    }
    if (!run::interrupted() && std::ranges::none_of(sinks_, &SinkStream::only_rubbish)) begin_tables();
    if (gateway_) gateway_->finish();
  }

  const Request& request_;
  const std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  std::list<SinkStream> sinks_;
  std::optional<Tables> tables_;
  std::optional<Gateway> gateway_;
  bool has_begun_ = false;
};

}  // namespace

void collect_readings(const Request& request) {
  run::catch_interrupts();
  Collection(request).run();
}

}  // namespace magpie::collect
