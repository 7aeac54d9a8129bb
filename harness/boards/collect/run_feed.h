// Hands what an emulation's sinks receive to a gateway, as if they were boards.
#pragma once

#include <filesystem>
#include <optional>

#include "collect/gateway.h"
#include "run/hooks.h"

namespace magpie::collect {

class RunFeed final : public run::Observer {
 public:
  /// `clock_zero` is the date of virtual time zero; by default, when the run first began.
  RunFeed(Outputs outputs, const manifest::Manifest& manifest, std::optional<UtcTime> clock_zero);

  /// Before the run. One that is resumed gives no reading again.
  void keep_state_in(const std::filesystem::path& folder, bool resumed);
  /// After it. As Gateway::finish.
  void finish();

  void on_start(const run::Emulation& emulation) override;
  void on_record(const node::Record& record) override;

 private:
  void open();

  Gateway gateway_;
  std::optional<UtcTime> given_zero_;
  UtcTime clock_zero_;
  std::filesystem::path folder_;
  bool resumed_ = false;
  bool is_open_ = false;
};

}  // namespace magpie::collect
