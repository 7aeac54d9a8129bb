// Keeps a run's checkpoint up to date, and takes a run up again from one.
#pragma once

#include <filesystem>
#include <optional>

#include "cluster/access.h"
#include "cluster/checkpoint.h"
#include "manifest/manifest.h"
#include "run/hooks.h"

namespace magpie::cluster {

/// As one line of YAML.
std::string fault_line(const manifest::Fault& fault, const manifest::Manifest& manifest);

class Resumption final : public run::Control, public run::Observer {
 public:
  /// Changes nothing in `folder`. With `resume`, throws text::InputError if what is there is torn or of
  /// another manifest, and otherwise says on standard error what will be done.
  Resumption(std::filesystem::path folder, const manifest::Manifest& given, bool resume);

  /// The exit status of a run that had already finished, of which there is nothing to repeat.
  [[nodiscard]] std::optional<int> finished() const { return finished_; }
  /// With the faults that were injected or lifted before the break.
  [[nodiscard]] const manifest::Manifest& manifest() const { return resumed_ ? *resumed_ : given_; }
  /// How far the run had come.
  [[nodiscard]] TrueTime reached() const { return checkpoint_.reached; }

  /// Just before the run: writes the checkpoint, and clears away the results that are to be written again.
  void begin();
  /// After a fault was injected or lifted.
  void note_faults(const run::Emulation& emulation);

  TrueTime before_window(run::Emulation& emulation, TrueTime horizon) override;
  void on_finish(const run::Result& result) override;

 private:
  void take_up_checkpoint();
  void take_up_results();
  void require_same(const std::string& stored, const std::filesystem::path& file) const;
  void adopt_faults(const std::vector<std::string>& faults, const std::filesystem::path& file);
  void advance_to(const run::Result& result);
  void write() const;

  std::filesystem::path folder_;
  const manifest::Manifest& given_;
  std::optional<manifest::Manifest> resumed_;
  std::optional<int> finished_;
  Checkpoint checkpoint_;
  bool catching_up_ = false;
  std::uint32_t windows_ = 0;
  WallClock::time_point written_at_ = WallClock::now();
};

}  // namespace magpie::cluster
