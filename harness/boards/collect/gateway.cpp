#include "collect/gateway.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <fstream>
#include <system_error>

#include "results/result_files.h"
#include "run/interrupt.h"

namespace magpie::collect {
namespace {

constexpr std::chrono::milliseconds kLookAtBroker{10};
/// After Ctrl-C, for the readings that are on their way.
constexpr std::chrono::seconds kLastChance{2};

std::uintmax_t size_or_zero(const std::filesystem::path& file) {
  std::error_code missing;
  const std::uintmax_t size = std::filesystem::file_size(file, missing);
  return missing ? 0 : size;
}

void require_fit_for_influx(const std::filesystem::path& file) {
  const auto refuse = [&](const std::string& cause) {
    throw text::InputError({file}, cause, "give --influx a file of its own");
  };
  const std::string name = file.filename();
  if (name.starts_with(kStoreFile) || std::ranges::count(run::kRunFiles, name) > 0)
    refuse("magpie writes other results under this name");
  std::error_code ignored;
  std::filesystem::path nearest = std::filesystem::absolute(file);
  while (!std::filesystem::exists(nearest, ignored)) nearest = nearest.parent_path();
  const bool is_there = std::filesystem::exists(file, ignored);
  if (is_there ? !std::filesystem::is_regular_file(file)
               : name.empty() || !std::filesystem::is_directory(nearest))
    refuse("this is not an ordinary file");
  if (access(nearest.c_str(), W_OK) != 0)
    refuse("it cannot be written: " + std::generic_category().message(errno));
  std::string start(std::min<std::uintmax_t>(size_or_zero(file), kInfluxLineStart.size()), '\0');
  std::ifstream(file).read(start.data(), std::ssize(start));
  if (!kInfluxLineStart.starts_with(start)) refuse("it holds something other than a gateway's lines");
}

}  // namespace

Gateway::Gateway(Outputs outputs, Formats formats)
    : outputs_(std::move(outputs)), formats_(std::move(formats)) {
  if (!outputs_.influx.empty() && outputs_.influx != "-") {
    require_fit_for_influx(outputs_.influx);
    influx_.path = std::filesystem::absolute(outputs_.influx);
    influx_.key = influx_.path;
  }
  if (outputs_.broker) publisher_ = std::make_unique<Publisher>(*outputs_.broker);
}

void Gateway::open(const std::filesystem::path& folder, Store::Survives survives, bool writes_tables) {
  folder_ = folder;
  survives_ = survives;
  store_ = std::make_shared<Store>(folder.empty() ? folder : folder / kStoreFile, survives);
  if (writes_tables) {
    received_ = {folder / kReceivedFile, kReceivedFile};
    readings_ = {folder / kReadingsFile, kReadingsFile};
  }
  for (Growing* file : {&received_, &readings_, &influx_}) {
    if (file->path.empty()) continue;
    file->next = store_->last_append(file->key);
    complete(*file);
  }
  if (publisher_) {
    publisher_->serve(store_);
  } else if (store_->held() > 0) {
    fmt::print(stderr, "warning: {}\n", what_is_left());
  }
}

void Gateway::take(std::span<const Packet> packets, Overflow overflow) {
  if (packets.empty()) return;
  // The rows are stored with the rest before they are written, so a kill neither loses nor doubles one.
  store_->atomically([&] {
    for (const Packet& packet : packets) add(packet, overflow);
    for (Growing* file : {&received_, &readings_, &influx_}) {
      if (file->path.empty() || file->next.bytes.empty()) continue;
      file->next.offset = size_or_zero(file->path);
      store_->note_append(file->key, file->next);
    }
  });
  if (outputs_.influx == "-") {
    fmt::print("{}", std::exchange(influx_.next.bytes, {}));
    if (std::fflush(stdout) != 0) throw std::runtime_error("cannot write to standard output");
  }
  for (Growing* file : {&received_, &readings_, &influx_}) complete(*file);
}

void Gateway::add(const Packet& packet, Overflow overflow) {
  const bool writes_tables = !readings_.path.empty();
  const std::uint64_t new_before = new_readings_;
  for (const core::Reading& reading : std::span{packet.reception.readings}.first(packet.reception.count)) {
    if (!store_->is_new(packet.reception.source, reading)) {
      ++repeats_;
      continue;
    }
    ++new_readings_;
    if (publisher_) hold(packet, reading, overflow);
    if (writes_tables) readings_.next.bytes += formats_.reading_row(packet, reading);
    if (outputs_.influx.empty()) continue;
    influx_.next.bytes += formats_.influx_line(packet, reading);
    if (packet.arrival || std::exchange(told_of_dates_, true)) continue;
    fmt::print(stderr,
               "warning: {}: its readings have no date, so InfluxDB will count the sink's clock from 1970. "
               "See --clock-zero and --live\n",
               packet.sink);
  }
  if (writes_tables && new_readings_ > new_before) received_.next.bytes += Formats::received_row(packet);
}

void Gateway::hold(const Packet& packet, const core::Reading& reading, Overflow overflow) {
  if (room() > 0 || overflow == Overflow::hold_anyway) {
    store_->hold(packet.reception.source, formats_.json(packet, reading));
    return;
  }
  ++unpublished_;
  tell_that_it_is_full(folder_.empty() ? "New readings from ports are lost"
                                       : "New readings from ports go into the tables, and are not published");
}

void Gateway::complete(Growing& file) const {
  const Store::Append append = std::exchange(file.next, {});
  if (append.bytes.empty()) return;
  const std::uintmax_t size = size_or_zero(file.path);
  // A file that is too short has been moved away since, with those bytes.
  if (size < append.offset || size >= append.offset + append.bytes.size()) return;
  if (size == 0) std::filesystem::create_directories(file.path.parent_path());
  run::LineFile(file.path).append(std::string_view{append.bytes}.substr(size - append.offset));
  if (survives_ != Store::Survives::power_cut) return;
  const int descriptor = ::open(file.path.c_str(), O_WRONLY | O_CLOEXEC);
  ::fdatasync(descriptor);
  ::close(descriptor);
}

std::size_t Gateway::room() {
  if (!publisher_) return outputs_.most_held;
  const std::size_t held = store_->held();
  if (held == 0 && unpublished_ > 0) told_of_fullness_ = {};
  return outputs_.most_held - std::min(held, outputs_.most_held);
}

void Gateway::tell_that_it_is_full(std::string_view consequence) {
  if (std::exchange(told_of_fullness_, consequence) == consequence) return;
  fmt::print(stderr, "warning: the outbox is full, as {} readings wait for the broker (--mqtt-hold). {}\n",
             outputs_.most_held, consequence);
}

void Gateway::await_room() {
  if (room() > 0) return;
  tell_that_it_is_full("Nothing more is read until there is room");
  if (bear_with_broker()) return;
  throw std::runtime_error(
      fmt::format("the broker has taken nothing for {}, and the input is not at its end. {}",
                  text::format_time(outputs_.patience), what_is_left()));
}

bool Gateway::bear_with_broker() {
  const std::uint64_t confirmed = publisher_->confirmed();
  if (std::exchange(confirmed_before_wait_, confirmed) != confirmed || !waiting_since_)
    waiting_since_ = Clock::now();
  std::this_thread::sleep_for(kLookAtBroker);
  return Clock::now() - waiting_since_.value_or(Clock::now()) < outputs_.patience;
}

std::string Gateway::what_is_left() {
  if (folder_.empty()) return fmt::format("{} readings were not published", store_->held());
  return fmt::format("{} readings wait in {}, and the next command with --mqtt and this --out publishes them",
                     store_->held(), (folder_ / kStoreFile).string());
}

void Gateway::finish() {
  store_->forget_appends();
  std::string counts = fmt::format("New readings: {}. Repeats: {}.", new_readings_, repeats_);
  if (publisher_) {
    std::optional<Clock::time_point> deadline;
    while (store_->held() > 0 && bear_with_broker() && (!deadline || Clock::now() < *deadline)) {
      if (!deadline && run::interrupted()) deadline = Clock::now() + kLastChance;
    }
    publisher_->stop();
    counts += fmt::format(" Published: {}. Waiting: {}. Not published for lack of room: {}.",
                          publisher_->confirmed(), store_->held(), unpublished_);
  }
  fmt::print(stderr, "{}\n", counts);
  if (!publisher_ || (store_->held() == 0 && unpublished_ == 0)) return;
  const std::string failure = store_->held() > 0
                                  ? what_is_left()
                                  : fmt::format("{} readings came while the outbox was full", unpublished_);
  if (!run::interrupted()) throw std::runtime_error(failure);
  fmt::print(stderr, "warning: {}\n", failure);
}

}  // namespace magpie::collect
