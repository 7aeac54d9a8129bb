#include "capture/capture.h"

#include "capture/describe.h"
#include "capture/pcapng.h"
#include "node/archive.h"
#include "text/version.h"

namespace magpie::capture {
namespace {

constexpr const char* kCaptureFile = "frames.pcapng";
constexpr std::size_t kFlushBytes = std::size_t{1} << 16U;
/// Lets Wireshark follow a paced run.
constexpr Nanos kFlushPeriod = std::chrono::seconds{10};

constexpr const char* kDissector =
#include "magpie.lua.inc"
    ;

}  // namespace

void Capture::on_start(const run::Emulation& emulation) {
  magpie_format_ = speaks_magpie(emulation.manifest());
  run::replace_file(directory_ / "magpie.lua",
                    kDissector + ("-- Written by magpie " + text::program_version() + "\n"));
  if (emulation.now() == TrueTime{}) {
    run::replace_file(directory_ / kCaptureFile, {});
    blocks_ = pcapng_header();
  }
  file_.emplace(directory_ / kCaptureFile);
  flush();
}

void Capture::on_frame(const medium::FrameOutcome& frame) {
  append_packet(blocks_, frame, magpie_format_);
  if (blocks_.size() < kFlushBytes && frame.air_end - flushed_ < kFlushPeriod) return;
  flushed_ = frame.air_end;
  flush();
}

void Capture::flush() {
  if (!file_) return;
  try {
    file_->append(blocks_);
  } catch (...) {
    // Part of a block would make the whole file look damaged.
    file_.reset();
    std::error_code ignored;
    std::filesystem::resize_file(directory_ / kCaptureFile, written_, ignored);
    throw;
  }
  written_ += blocks_.size();
  blocks_.clear();
}

void Capture::archive(node::Archive& archive) {
  flush();
  archive(written_);
}

}  // namespace magpie::capture
