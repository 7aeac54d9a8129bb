// All that watches a run from the command line: its report, its metrics, its log, its capture and its
// gateway.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "cli/gateway_arguments.h"
#include "cli/metrics_arguments.h"
#include "collect/run_feed.h"
#include "manifest/ids.h"
#include "run/hooks.h"

namespace magpie::cli {

text::Value split_at_commas(const text::Value& given);
/// As in "0,7,100-120". In ascending order.
std::vector<NodeId> read_devices(const text::Value& given, manifest::Roster roster);

class Observation {
 public:
  void declare(Command& command);
  /// Before any result is touched, since the metrics' port may be taken.
  void open(const manifest::Manifest& manifest);
  /// They last as long as this does.
  run::Hooks hooks(const std::filesystem::path& out);
  /// After the run: waits for the broker to take the last readings.
  void finish_feed();
  /// Keeps the metrics up.
  void hold() const { metrics_.hold(); }

 private:
  MetricsArguments metrics_;
  GatewayArguments gateway_;
  std::optional<collect::RunFeed> feed_;
  std::optional<text::Value> metrics_devices_;
  bool pcap_ = false;
  std::optional<text::Value> log_devices_;
  std::optional<std::vector<NodeId>> logged_;
  std::vector<std::unique_ptr<run::Observer>> observers_;
  std::vector<run::Control*> controls_;
};

}  // namespace magpie::cli
