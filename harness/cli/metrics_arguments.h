// --metrics and --metrics-hold, for every command that takes them.
#pragma once

#include <memory>

#include "cli/command.h"
#include "cluster/access.h"
#include "metrics/exporter.h"

namespace magpie::cli {

class MetricsArguments {
 public:
  void declare(Command& command);
  /// Starts listening, and says where. Null without --metrics.
  metrics::Exporter* open();
  /// Keeps the last values up for --metrics-hold, or until Ctrl-C.
  void hold() const;

 private:
  cluster::Endpoint endpoint_;
  Nanos hold_{};
  Nanos wait_{};
  std::unique_ptr<metrics::Exporter> exporter_;
};

}  // namespace magpie::cli
