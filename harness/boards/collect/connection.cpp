#include "collect/connection.h"

#include <fmt/core.h>
#include <mosquitto.h>
#include <mqtt_protocol.h>

namespace magpie::collect {
namespace {

constexpr int kKeepAliveSeconds = 30;
constexpr std::chrono::seconds kLongestAnswer{30};
constexpr int kIdleMilliseconds = 50;
constexpr int kAtLeastOnce = 1;

mosquitto* new_client(void* owner) {
  static const int kLibraryStarted = mosquitto_lib_init();
  mosquitto* client = kLibraryStarted == MOSQ_ERR_SUCCESS ? mosquitto_new(nullptr, true, owner) : nullptr;
  if (client == nullptr) throw ConnectionLost("the MQTT library cannot start");
  return client;
}

/// The library's sentences, made fit to be part of ours.
std::string as_clause(std::string_view sentence) {
  return std::string(sentence.substr(0, sentence.find_last_not_of(". ") + 1));
}

}  // namespace

Connection::Connection(const Broker& broker, Version version)
    : broker_(broker), version_(version), client_(new_client(this), mosquitto_destroy) {
  mosquitto* client = client_.get();
  mosquitto_int_option(client, MOSQ_OPT_PROTOCOL_VERSION,
                       version == Version::mqtt_5 ? MQTT_PROTOCOL_V5 : MQTT_PROTOCOL_V311);
  mosquitto_int_option(client, MOSQ_OPT_TCP_NODELAY, 1);
  mosquitto_connect_callback_set(
      client, [](mosquitto*, void* self, int reason) { static_cast<Connection*>(self)->on_answer(reason); });
  mosquitto_publish_v5_callback_set(
      client, [](mosquitto*, void* self, int packet_id, int reason, const mosquitto_property*) {
        static_cast<Connection*>(self)->on_confirmation(packet_id, reason);
      });
  mosquitto_log_callback_set(client, [](mosquitto*, void* self, int level, const char* line) {
    std::string& first = static_cast<Connection*>(self)->logged_error_;
    if (level == MOSQ_LOG_ERR && first.empty()) first = as_clause(line);
  });
  if (!broker.authority.empty())
    require_success(mosquitto_tls_set(client, broker.authority.c_str(), nullptr, nullptr, nullptr, nullptr));
  if (!broker.user.empty()) {
    require_success(mosquitto_username_pw_set(client, broker.user.c_str(),
                                              broker.password.empty() ? nullptr : broker.password.c_str()));
  }
  require_success(mosquitto_connect(client, broker.host.c_str(), broker.port, kKeepAliveSeconds));
  waiting_since_ = std::chrono::steady_clock::now();
}

Connection::~Connection() { mosquitto_disconnect(client_.get()); }

void Connection::exchange() {
  if (accepted_ && unconfirmed_.empty()) waiting_since_ = std::chrono::steady_clock::now();
  require_success(mosquitto_loop(client_.get(), kIdleMilliseconds, 1));
  if (std::chrono::steady_clock::now() - waiting_since_ > kLongestAnswer)
    throw ConnectionLost(fmt::format("it has not answered for {} s", kLongestAnswer.count()));
}

void Connection::publish(const Store::Message& message) {
  int packet_id = 0;
  const std::string topic = fmt::format("{}/{}", broker_.topic, message.source.value);
  require_success(mosquitto_publish(client_.get(), &packet_id, topic.c_str(),
                                    static_cast<int>(message.payload.size()), message.payload.data(),
                                    kAtLeastOnce, false));
  unconfirmed_[packet_id] = message.id;
}

void Connection::on_answer(int reason) {
  using Kind = ConnectionLost::Kind;
  accepted_ = reason == 0;
  if (accepted_) return;
  const bool is_5 = version_ == Version::mqtt_5;
  Kind kind = Kind::passing;
  if (is_5 && reason == MQTT_RC_UNSUPPORTED_PROTOCOL_VERSION) kind = Kind::old_version;
  if (is_5 ? reason == MQTT_RC_BAD_USERNAME_OR_PASSWORD || reason == MQTT_RC_NOT_AUTHORIZED
           : reason == CONNACK_REFUSED_BAD_USERNAME_PASSWORD || reason == CONNACK_REFUSED_NOT_AUTHORIZED) {
    kind = Kind::refused;
  }
  failure_.emplace("it refuses the connection: " +
                       as_clause(is_5 ? mosquitto_reason_string(reason) : mosquitto_connack_string(reason)),
                   kind);
}

void Connection::on_confirmation(int packet_id, int reason) {
  const auto sent = unconfirmed_.extract(packet_id);
  waiting_since_ = std::chrono::steady_clock::now();
  if (reason >= MQTT_RC_UNSPECIFIED) {
    failure_.emplace(
        fmt::format("it rejects a reading under {}/: {}", broker_.topic, mosquitto_reason_string(reason)));
  } else if (sent) {
    confirmed_.push_back(sent.mapped());
  }
}

void Connection::require_success(int outcome) const {
  if (failure_) throw ConnectionLost(*failure_);
  if (outcome == MOSQ_ERR_SUCCESS) return;
  const std::string cause = as_clause(mosquitto_strerror(outcome));
  if (!logged_error_.empty()) {
    // The library has one code for every failure of TLS, a lost connection included.
    const bool distrusted = logged_error_.find("verif") != std::string::npos ||
                            logged_error_.find("CA certificates") != std::string::npos;
    throw ConnectionLost(logged_error_,
                         distrusted ? ConnectionLost::Kind::refused : ConnectionLost::Kind::passing);
  }
  const bool hung_up = !accepted_ && (outcome == MOSQ_ERR_CONN_LOST || outcome == MOSQ_ERR_PROTOCOL) &&
                       broker_.authority.empty();
  throw ConnectionLost(hung_up ? "it hangs up; if it uses TLS, give --mqtt-ca" : cause);
}

}  // namespace magpie::collect
