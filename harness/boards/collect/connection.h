// One connection to an MQTT broker.
#pragma once

#include <chrono>
#include <cstdint>
#include <filesystem>
#include <map>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "collect/store.h"

struct mosquitto;

namespace magpie::collect {

struct Broker {
  std::string address;  ///< HOST:PORT, for messages.
  std::string host;
  std::uint16_t port = 0;
  std::string topic = "magpie";     ///< A reading goes to TOPIC/SOURCE.
  std::filesystem::path authority;  ///< Without it, plain text.
  std::string user, password;
};

struct ConnectionLost : std::runtime_error {
  enum class Kind : std::uint8_t {
    passing,
    refused,      ///< The password or a certificate is wrong.
    old_version,  ///< The broker does not speak MQTT 5.
  };
  explicit ConnectionLost(const std::string& cause, Kind how = Kind::passing)
      : std::runtime_error(cause), kind(how) {}
  Kind kind;
};

/// Once any member has thrown ConnectionLost, only `take_confirmed` is of use.
class Connection {
 public:
  /// Only version 5 tells that the broker has rejected a message. In 3.1.1 it is confirmed like any other.
  enum class Version : std::uint8_t { mqtt_5, mqtt_3_1_1 };

  /// Blocks for as long as the system takes to find and reach the host.
  Connection(const Broker& broker, Version version);
  ~Connection();
  Connection(const Connection&) = delete;
  Connection& operator=(const Connection&) = delete;

  /// Reads and writes what it can. Waits a moment if there is nothing.
  void exchange();
  [[nodiscard]] bool accepted() const { return accepted_; }

  void publish(const Store::Message& message);
  [[nodiscard]] std::size_t unconfirmed() const { return unconfirmed_.size(); }
  /// The IDs of the messages that the broker has taken over since the last call.
  std::vector<std::int64_t> take_confirmed() { return std::exchange(confirmed_, {}); }

 private:
  void on_answer(int reason);
  void on_confirmation(int packet_id, int reason);
  void require_success(int outcome) const;

  const Broker& broker_;
  Version version_;
  bool accepted_ = false;
  std::chrono::steady_clock::time_point waiting_since_;
  std::map<int, std::int64_t> unconfirmed_;  ///< By MQTT's packet ID.
  std::vector<std::int64_t> confirmed_;
  // Callbacks cannot throw through the library, so they leave these.
  std::optional<ConnectionLost> failure_;
  std::string logged_error_;
  std::unique_ptr<mosquitto, void (*)(mosquitto*)> client_;  ///< Last, as its callbacks use the rest.
};

}  // namespace magpie::collect
