// Gives each reading once to every output, whichever sinks hand it over and however often.
#pragma once

#include <chrono>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <span>
#include <string>

#include "collect/formats.h"
#include "collect/publisher.h"
#include "collect/store.h"

namespace magpie::collect {

struct Outputs {
  std::optional<Broker> broker;
  std::size_t most_held = 1'000'000;                             ///< Readings that wait for the broker.
  std::chrono::nanoseconds patience = std::chrono::seconds{30};  ///< For a broker that takes none.
  std::filesystem::path influx;                                  ///< "-" is standard output.
};

class Gateway {
 public:
  /// Changes nothing yet. Throws text::InputError if an output is of no use.
  Gateway(Outputs outputs, Formats formats);

  /// Takes up what the last gateway in that folder left undone. Without a folder, nothing outlasts this one.
  void open(const std::filesystem::path& folder, Store::Survives survives, bool writes_tables);
  [[nodiscard]] Store& store() { return *store_; }

  /// What becomes of a reading while the outbox is full.
  enum class Overflow : std::uint8_t { hold_anyway, leave_unpublished };
  void take(std::span<const Packet> packets, Overflow overflow);

  /// For so many more readings.
  [[nodiscard]] std::size_t room();
  /// If there is none, waits a moment. Throws std::runtime_error once the broker has
  /// taken nothing for too long.
  void await_room();

  /// Waits for the broker to take the rest, and prints the counts. Throws std::runtime_error if a reading has
  /// not reached it, unless Ctrl-C ended the wait.
  void finish();
  [[nodiscard]] bool has_published() const { return publisher_ && publisher_->confirmed() > 0; }

 private:
  using Clock = std::chrono::steady_clock;

  /// A file that grows, and what is to be added to it.
  struct Growing {
    std::filesystem::path path;  ///< Empty if it is not wanted.
    std::string key;             ///< In the store.
    Store::Append next;
  };

  void add(const Packet& packet, Overflow overflow);
  void hold(const Packet& packet, const core::Reading& reading, Overflow overflow);
  void complete(Growing& file) const;
  void tell_that_it_is_full(std::string_view consequence);
  /// Sleeps a moment. False once the broker has taken nothing in all of the patience.
  bool bear_with_broker();
  [[nodiscard]] std::string what_is_left();

  Outputs outputs_;
  Formats formats_;
  std::filesystem::path folder_;
  Store::Survives survives_ = Store::Survives::kill;
  std::shared_ptr<Store> store_;
  std::unique_ptr<Publisher> publisher_;
  Growing received_, readings_, influx_;

  std::uint64_t new_readings_ = 0, repeats_ = 0, unpublished_ = 0;
  bool told_of_dates_ = false;
  std::string_view told_of_fullness_;
  std::uint64_t confirmed_before_wait_ = 0;
  std::optional<Clock::time_point> waiting_since_;
};

}  // namespace magpie::collect
