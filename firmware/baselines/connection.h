// Bonito (Geissdoerfer and Zimmerling, NSDI 2022): a pair agrees, at each encounter, when both will have
// charged again.
#pragma once

#include <cstdint>

#include "baselines/charge_model.h"
#include "baselines/search.h"
#include "core/backup_record.h"

namespace magpie::baselines {

class Connection {
 public:
  explicit Connection(ChargeModel::Family family) : family_(family), model_(family) {}

  /// At boot: takes up the connection again if the clock's backup domain kept it.
  void restore(core::Turn& turn);
  void learn(core::Duration charge_time);

  [[nodiscard]] const ChargeModel& model() const { return model_; }
  [[nodiscard]] bool exists() const { return interval_ > core::Duration{}; }
  [[nodiscard]] bool accepts(core::NodeId other) const { return !exists() || other == peer_; }
  [[nodiscard]] core::Duration interval_with(const ChargeModel& other, const core::Config& config) const;

  /// `time` is when the encounter's beacon began.
  void met(core::Turn& turn, core::NodeId peer, core::LocalTime time, core::Duration interval);
  /// The next encounter. R_max missed ones end the connection; the authors' rule is R_max = 1.
  std::optional<Appointment> next(const core::Turn& turn);

 private:
  void fields(auto& io);

  ChargeModel::Family family_;
  ChargeModel model_;
  std::uint8_t observations_ = 0;  ///< Made while connected; it stops counting at 1 / ChargeModel::kStep.

  core::NodeId peer_;
  core::LocalTime met_at_;
  core::Duration interval_;
  core::BackupRecord record_{0, 41};
};

}  // namespace magpie::baselines
