#include "results/result_files.h"

#include <exception>

#include "manifest/load.h"
#include "results/received_csv.h"
#include "results/summary.h"

namespace magpie::run {
namespace {

constexpr std::size_t kFlushBytes = 1U << 16U;
/// Lets `tail -f` follow a paced run.
constexpr Nanos kFlushPeriod = std::chrono::seconds{10};
/// Holds disk space for the final summary.
constexpr std::string_view kReserve = ".reserve";

}  // namespace

void ResultFiles::on_start(const Emulation& emulation) {
  emulation_ = &emulation;
  Result unfinished = emulation.result();
  unfinished.ending = Ending::broken;
  unfinished.error = "the run has not ended, or was killed";
  const std::string summary = summary_json(emulation.manifest(), unfinished);
  replace_file(directory_ / "summary.json", summary);
  write_manifest();
  received_.emplace(directory_ / "received.csv");
  received_->append(kReceivedHeader);
  replace_file(directory_ / kReserve, std::string(2 * summary.size() + (1U << 15U), '\n'));
}

void ResultFiles::on_slot(const checker::SlotOutcome& slot) {
  if (slot.lost) return;
  append_received_row(rows_, slot.handed_over.time_since_epoch(), slot.reception);
  if (rows_.size() >= kFlushBytes || slot.time - flushed_ >= kFlushPeriod) {
    flushed_ = slot.time;
    flush_rows();
  }
}

void ResultFiles::on_fault(const faults::Event& /*event*/) { write_manifest(); }

void ResultFiles::flush_rows() {
  try {
    if (received_) received_->append(rows_);
  } catch (...) {
    received_.reset();  // Later rows would leave a gap.
    throw;
  }
  rows_.clear();
}

void ResultFiles::write_manifest() {
  const manifest::Manifest& manifest = emulation_->manifest();
  if (faults_written_ == manifest.faults.size()) return;
  replace_file(directory_ / "manifest.yaml", manifest::to_yaml(manifest));
  faults_written_ = manifest.faults.size();
}

void ResultFiles::on_finish(const Result& result) {
  if (emulation_ == nullptr) return;
  Result written = result;
  std::exception_ptr failure;
  try {
    flush_rows();
    write_manifest();
  } catch (const std::exception& error) {
    failure = std::current_exception();
    if (written.ending != Ending::broken) written.error = error.what();
    written.ending = Ending::broken;
  }
  std::filesystem::remove(directory_ / kReserve);
  replace_file(directory_ / "summary.json", summary_json(emulation_->manifest(), written));
  if (failure) std::rethrow_exception(failure);
}

}  // namespace magpie::run
