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
  /// another manifest, and otherwise says on standard error what will be done. The run is saved once in each
  /// `period` of wall time.
  Resumption(std::filesystem::path folder, const manifest::Manifest& given, bool resume, Nanos period);

  /// The exit status of a run that had already finished, of which there is nothing to repeat.
  [[nodiscard]] std::optional<int> finished() const { return finished_; }
  /// With the faults that were injected or lifted before the break.
  [[nodiscard]] const manifest::Manifest& manifest() const { return resumed_ ? *resumed_ : given_; }
  /// How far the run had come.
  [[nodiscard]] TrueTime reached() const { return checkpoint_.reached; }

  /// Adds itself, and the saved state if that suits these observers and the files. It comes last of the
  /// observers, so that the checkpoint goes only once every file is whole.
  void join(run::Hooks& hooks);
  /// Just before the run: writes the checkpoint, and clears away the results that are to be written again.
  void begin();
  /// Also to be called after a fault was injected or lifted. The run must have caught up.
  void save(run::Emulation& emulation);

  TrueTime before_window(run::Emulation& emulation, TrueTime horizon) override;
  [[nodiscard]] TrueTime next_halt() const override { return state_is_due_ ? TrueTime{} : kEndOfTime; }
  void on_finish(const run::Result& result) override;

 private:
  void take_up_checkpoint();
  void take_up_results();
  void require_same(const std::string& stored, const std::filesystem::path& file) const;
  void adopt_faults(const std::vector<std::string>& faults, const std::filesystem::path& file);
  /// Why the run cannot go on from `saved_`, if that is so.
  [[nodiscard]] std::optional<std::string> misfit(const run::Hooks& hooks) const;
  void advance_to(const run::Result& result);

  std::filesystem::path folder_;
  const manifest::Manifest& given_;
  std::optional<manifest::Manifest> resumed_;
  std::optional<int> finished_;
  Checkpoint checkpoint_;
  std::optional<run::SavedRun> saved_;  ///< Until the run has started from it.
  Nanos period_;
  bool warned_ = false;
  bool catching_up_ = false;
  bool state_is_due_ = false;
  bool told_of_replay_ = false;
  std::uint32_t windows_ = 0;
  TrueTime saved_at_;
  WallClock::time_point next_save_;
};

}  // namespace magpie::cluster
