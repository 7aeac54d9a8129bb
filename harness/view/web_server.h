// An HTTP server on loopback that answers only its own page: every request needs the token, and must name
// this host and, if it names any, this origin.
#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "text/endpoint.h"

struct mg_connection;
struct mg_context;

namespace magpie::view {

struct Request {
  bool is_post = false;
  std::string path, query, body;

  /// Of the query; empty if it is not there.
  [[nodiscard]] std::string word(const char* name) const;
  /// Throws text::InputError unless it is there and within these bounds.
  [[nodiscard]] double number(const char* name, double least, double most) const;
};

struct Response {
  int status = 200;
  std::string_view type;
  std::string body;
};

class WebServer {
 public:
  /// Called on several threads at once. text::InputError becomes status 400, and any other exception 503.
  using Handler = std::function<Response(const Request&)>;

  /// Throws text::InputError if the host is not loopback, or the port cannot be had.
  WebServer(text::Endpoint endpoint, Handler handler);
  ~WebServer();
  WebServer(const WebServer&) = delete;
  WebServer& operator=(const WebServer&) = delete;

  [[nodiscard]] std::string url() const { return "http://" + endpoint_.text() + "/?token=" + token_; }

 private:
  [[nodiscard]] bool is_own_host(std::string_view header) const;
  Response respond(mg_connection* connection) const;

  text::Endpoint endpoint_;
  const std::string host_;
  const std::string token_;
  Handler handler_;
  mg_context* context_ = nullptr;
};

}  // namespace magpie::view
