#include "cli/gateway_arguments.h"

#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>

#include "manifest/calendar.h"
#include "manifest/fields.h"
#include "text/line_reader.h"

namespace magpie::cli {
namespace {

constexpr const char* kPasswordVariable = "MAGPIE_MQTT_PASSWORD";
constexpr std::size_t kMostPasswordBytes = 4096;

std::string read_topic(const text::Value& value) {
  std::string topic = manifest::read_name(value);
  if (topic.ends_with('/')) topic.pop_back();
  if (topic.empty() || topic.starts_with('$') || topic.find_first_of("+#") != std::string::npos)
    value.fail("nothing can be published under this topic", "leave out +, # and a leading $");
  return topic;
}

collect::UtcTime read_clock_zero(text::Value value) {
  if (value.scalar.ends_with('Z')) value.scalar.pop_back();
  const manifest::Calendar start = manifest::read_start(value);
  // With the longest time that a sink can print, later dates would overflow.
  if (!start.date || *start.date >= std::chrono::year{2100} / 1 / 1)
    value.fail("this is not a date before 2100", "write 2026-03-02T08:00:00, in UTC");
  return *start.date + start.into_week % node::kDay;
}

}  // namespace

void GatewayArguments::declare(Command& command) {
  const auto read_endpoint = [this](const text::Value& value) {
    endpoint_ = cluster::Endpoint::parse(value);
    if (endpoint_->port == 0) value.fail("a broker has no port 0", "it is usually 1883, or 8883 with TLS");
  };
  command.option("--mqtt", read_endpoint, "Publish each reading to this broker, as JSON")
      .shown_as("HOST:PORT");
  const auto of_broker = [this](Option& option, const char* shown_as) {
    option.shown_as(shown_as).read = [this, read = option.read](const text::Value& value) {
      needs_broker_ = value.path;
      read(value);
    };
  };
  const auto take_topic = [this](const text::Value& value) { broker_.topic = read_topic(value); };
  const auto take_user = [this](const text::Value& value) { broker_.user = manifest::read_name(value); };
  const auto take_wait = [this](const text::Value& value) {
    outputs_.patience = value.time({"100ms", "30d"});
  };
  of_broker(command.option("--mqtt-topic", take_topic, "Publish to TOPIC/SOURCE (default: magpie)"), "TOPIC");
  of_broker(
      command.option("--mqtt-ca", broker_.authority, "Use TLS, and trust the certificates in this file"),
      "FILE");
  of_broker(command.option("--mqtt-user", take_user, "Log in under this name"), "NAME");
  of_broker(command.option("--mqtt-password-file", password_file_,
                           "The password; without this, $MAGPIE_MQTT_PASSWORD if it is set"),
            "FILE");
  of_broker(command.flag("--mqtt-insecure", insecure_, "Send the password beyond loopback without TLS"), "");
  of_broker(command.option("--mqtt-hold", outputs_.most_held, 1, 100'000'000,
                           "So many readings may wait for the broker (default 1000000)"),
            "N");
  of_broker(command.option("--mqtt-wait", take_wait,
                           "With nothing else to do, wait so long for a broker that is away (default 30s)"),
            "TIME");
  command.option("--influx", outputs_.influx, "Add each reading to this file, in InfluxDB's line protocol")
      .shown_as("FILE");
  const auto take_zero = [this](const text::Value& value) {
    clock_zeros_.emplace_back(read_clock_zero(value));
  };
  command.option("--clock-zero", take_zero, "The date and time, in UTC, at which the sink's clock read zero")
      .shown_as("DATE")
      .is_repeatable = true;
}

std::string GatewayArguments::read_password() const {
  if (password_file_.empty()) {
    const char* variable = broker_.user.empty() ? nullptr : std::getenv(kPasswordVariable);
    return variable == nullptr ? "" : variable;
  }
  if (broker_.user.empty()) throw text::InputError({}, "--mqtt-password-file needs --mqtt-user NAME");
  const std::string lines = text::read_text(password_file_, kMostPasswordBytes);
  std::string password = lines.substr(0, lines.find('\n'));
  if (password.empty()) throw text::InputError({password_file_, 1}, "the password is empty");
  return password;
}

std::optional<collect::Outputs> GatewayArguments::load() const {
  if (!endpoint_) {
    if (!needs_broker_.empty()) throw text::InputError({}, needs_broker_ + " needs --mqtt HOST:PORT");
    return outputs_.influx.empty() ? std::nullopt : std::optional{outputs_};
  }
  collect::Outputs outputs = outputs_;
  collect::Broker& broker = outputs.broker.emplace(broker_);
  broker.address = endpoint_->text();
  broker.host = endpoint_->host;
  broker.port = endpoint_->port;
  broker.password = read_password();
  if (!broker.authority.empty()) {
    cluster::read_pem(broker.authority);
  } else if (!broker.password.empty() && !insecure_ && !endpoint_->is_loopback()) {
    throw text::InputError({}, broker.address + " is beyond loopback, where a password needs TLS",
                           "give --mqtt-ca; or --mqtt-insecure on a network that you trust");
  }
  return outputs;
}

std::vector<std::optional<collect::UtcTime>> GatewayArguments::clock_zeros(std::size_t clocks) const {
  if (clock_zeros_.empty()) return std::vector<std::optional<collect::UtcTime>>(clocks);
  if (clock_zeros_.size() == clocks) return clock_zeros_;
  throw text::InputError(
      {}, fmt::format("--clock-zero is given {} times, and not {}", clock_zeros_.size(), clocks),
      "give it once for each source, in their order");
}

}  // namespace magpie::cli
