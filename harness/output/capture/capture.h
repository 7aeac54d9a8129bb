// --pcap: every frame of a run in frames.pcapng, and beside it the dissector that decodes them.
#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "results/output.h"
#include "run/hooks.h"

namespace magpie::capture {

class Capture final : public run::Observer {
 public:
  explicit Capture(std::filesystem::path directory) : directory_(std::move(directory)) {}

  void on_start(const run::Emulation& emulation) override;
  void on_frame(const medium::FrameOutcome& frame) override;
  void archive(node::Archive& archive) override;
  void on_finish(const run::Result& /*result*/) override { flush(); }

 private:
  void flush();

  std::filesystem::path directory_;
  std::optional<run::LineFile> file_;
  std::uintmax_t written_ = 0;
  std::string blocks_;
  TrueTime flushed_;
  bool magpie_format_ = true;
};

}  // namespace magpie::capture
