#include "view/web_server.h"

#include <civetweb.h>
#include <fmt/core.h>

#include <array>
#include <charconv>
#include <future>

#include "cluster/access.h"

namespace magpie::view {
namespace {

constexpr long long kMostBodyBytes = 1 << 16;
constexpr std::string_view kPlainText = "text/plain; charset=utf-8";
constexpr std::string_view kCommonHeaders =
    "Connection: close\r\n"
    "Cache-Control: no-store\r\n"
    "X-Content-Type-Options: nosniff\r\n"
    "Referrer-Policy: same-origin\r\n"
    "Cross-Origin-Resource-Policy: same-origin\r\n"
    "Content-Security-Policy: default-src 'none'; script-src 'self'; connect-src 'self'; img-src 'self' "
    "data:; "
    "style-src 'unsafe-inline'; frame-ancestors 'none'; base-uri 'none'; form-action 'none'\r\n";

Response refusal(int status, std::string why) { return {status, kPlainText, std::move(why)}; }

void send_response(mg_connection* connection, const Response& response) {
  const std::string head =
      fmt::format("HTTP/1.1 {} {}\r\nContent-Type: {}\r\nContent-Length: {}\r\n{}\r\n", response.status,
                  mg_get_response_code_text(connection, response.status), response.type, response.body.size(),
                  kCommonHeaders);
  mg_write(connection, head.data(), head.size());
  mg_write(connection, response.body.data(), response.body.size());
}

}  // namespace

std::string Request::word(const char* name) const {
  std::string found(query.size() + 1, '\0');
  found.resize(std::max(0, mg_get_var(query.data(), query.size(), name, found.data(), found.size())));
  return found;
}

double Request::number(const char* name, double least, double most) const {
  const std::string digits = word(name);
  double value = 0;
  const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), value);
  if (error == std::errc{} && end == digits.data() + digits.size() && value >= least && value <= most)
    return value;
  throw text::InputError({}, fmt::format("'{}' must be a number from {} to {}", name, least, most));
}

WebServer::WebServer(text::Endpoint endpoint, Handler handler)
    : endpoint_(std::move(endpoint)),
      host_(text::lower(endpoint_.host)),
      token_(cluster::random_token()),
      handler_(std::move(handler)) {
  if (!endpoint_.is_loopback()) {
    throw text::InputError({"--web"},
                           "the view listens only on loopback, which " + endpoint_.host + " is not",
                           "use 127.0.0.1, and reach it from another machine with ssh -L");
  }
  const std::string address = endpoint_.free_address("--web").text();
  // A browser opens connections ahead of need, and each holds a thread until it times out.
  std::array<const char*, 9> options{"listening_ports",    address.c_str(), "num_threads", "16",
                                     "request_timeout_ms", "5000",          "tcp_nodelay", "1"};
  mg_callbacks callbacks{};
  callbacks.log_message = [](const mg_connection* /*connection*/, const char* /*message*/) { return 1; };
  callbacks.begin_request = [](mg_connection* connection) {
    const auto* server = static_cast<const WebServer*>(mg_get_request_info(connection)->user_data);
    const Response response = server->respond(connection);
    send_response(connection, response);
    return response.status;
  };
  mg_init_library(0);
  context_ = mg_start(&callbacks, this, options.data());
  if (context_ == nullptr) throw text::InputError({"--web"}, "cannot listen on " + endpoint_.text());
  mg_server_port port{};
  mg_get_server_ports(context_, 1, &port);
  endpoint_.port = static_cast<std::uint16_t>(port.port);
}

WebServer::~WebServer() {
  std::future<void> stopped = std::async(std::launch::async, mg_stop, context_);
  // The library looks whether it is to stop only every two seconds, or when someone connects.
  while (stopped.wait_for(std::chrono::milliseconds{5}) == std::future_status::timeout) {
    std::array<char, 128> error{};
    mg_connection* const call =
        mg_connect_client(endpoint_.host.c_str(), endpoint_.port, 0, error.data(), error.size());
    if (call == nullptr) break;
    mg_close_connection(call);
  }
  stopped.wait();
  mg_exit_library();
}

/// The port may be any, since a tunnel has its own.
bool WebServer::is_own_host(std::string_view header) const {
  const bool bracketed = header.starts_with('[');
  const std::size_t end = bracketed ? header.find(']') : header.find(':');
  const std::string name = text::lower(header.substr(0, end).substr(bracketed ? 1 : 0));
  return name == host_ || name == "localhost" || name == "127.0.0.1" || name == "::1";
}

Response WebServer::respond(mg_connection* connection) const {
  const mg_request_info& info = *mg_get_request_info(connection);
  const char* const host = mg_get_header(connection, "Host");
  const char* const origin = mg_get_header(connection, "Origin");
  if (host == nullptr || !is_own_host(host)) return refusal(403, "This host name is not the view's.");
  if (origin != nullptr && origin != "http://" + std::string(host))
    return refusal(403, "Only the view's own page may call it.");
  const std::string_view method = info.request_method;
  Request request{.is_post = method == "POST",
                  .path = info.local_uri != nullptr ? info.local_uri : "",
                  .query = info.query_string != nullptr ? info.query_string : ""};
  if (!cluster::same_token(token_, request.word("token")))
    return refusal(403, "The token is missing or wrong. Open the whole address that magpie printed.");
  if (!request.is_post && method != "GET") return refusal(405, "Only GET and POST are served.");
  if (info.content_length > kMostBodyBytes) return refusal(413, "The request is too long.");
  request.body.resize(std::max(0LL, info.content_length));
  if (mg_read(connection, request.body.data(), request.body.size()) != std::ssize(request.body))
    return refusal(400, "The request is cut short.");
  try {
    return handler_(request);
  } catch (const text::InputError& error) {
    return refusal(400, error.what());
  } catch (const std::exception& error) {
    return refusal(503, error.what());
  }
}

}  // namespace magpie::view
