// All that watches a run from the command line: its report, its metrics, its log and its capture.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "cli/metrics_arguments.h"
#include "manifest/ids.h"
#include "run/hooks.h"

namespace magpie::cli {

/// As in "0,7,100-120". In ascending order.
std::vector<NodeId> read_devices(const text::Value& given, manifest::Roster roster);

class Observation {
 public:
  void declare(Command& command);
  /// Before any result is touched, since the metrics' port may be taken.
  void open(const manifest::Manifest& manifest);
  /// They last as long as this does.
  run::Hooks hooks(const std::filesystem::path& out);
  void hold() const { metrics_.hold(); }

 private:
  MetricsArguments metrics_;
  std::optional<text::Value> metrics_devices_;
  bool pcap_ = false;
  std::optional<text::Value> log_devices_;
  std::optional<std::vector<NodeId>> logged_;
  std::vector<std::unique_ptr<run::Observer>> observers_;
  std::vector<run::Control*> controls_;
};

}  // namespace magpie::cli
