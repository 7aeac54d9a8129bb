// Serves /metrics from threads of its own.
#pragma once

#include <functional>
#include <memory>

#include "node/units.h"
#include "text/endpoint.h"

namespace magpie::metrics {

class Sheet;

class Exporter {
 public:
  /// Throws text::InputError if it cannot listen there.
  explicit Exporter(text::Endpoint endpoint);
  ~Exporter();
  Exporter(const Exporter&) = delete;
  Exporter& operator=(const Exporter&) = delete;

  /// With the port that it got.
  [[nodiscard]] const text::Endpoint& endpoint() const { return endpoint_; }
  /// From now on, scrapes are answered by `write`. It runs on other threads, and must own what it reads.
  void publish(std::function<void(Sheet&)> write);
  [[nodiscard]] bool was_scraped() const;

 private:
  struct Server;

  text::Endpoint endpoint_;
  std::unique_ptr<Server> server_;
};

}  // namespace magpie::metrics
