#include "results/result_files.h"

#include <algorithm>
#include <exception>

#include "manifest/load.h"
#include "node/archive.h"
#include "results/csv_cell.h"
#include "results/library_copies.h"
#include "results/readings_csv.h"
#include "results/received_csv.h"
#include "results/summary.h"
#include "text/version.h"

namespace magpie::run {
namespace {

/// Holds disk space for the final summary.
constexpr std::string_view kReserve = ".reserve";

/// To the last of these whole rows.
void append_cell(std::string& rows, const std::string& text) {
  rows.insert(rows.size() - 1, ',' + csv_cell(text));
}

}  // namespace

void ResultFiles::on_start(const Emulation& emulation) {
  emulation_ = &emulation;
  Result unfinished = emulation.result();
  unfinished.ending = Ending::broken;
  unfinished.error = "the run has not ended, or was killed";
  const std::string summary = summary_json(emulation.manifest(), unfinished);
  replace_file(directory_ / "summary.json", summary);
  write_manifest();
  drop_other_libraries(directory_, emulation.manifest().libraries);
  keep_libraries(directory_, emulation.manifest().libraries);
  const bool resumed = emulation.now() > TrueTime{};
  has_labels_ = std::ranges::any_of(emulation.manifest().devices,
                                    [](const auto& device) { return !device.label.empty(); });
  std::string received_header(kReceivedHeader);
  if (has_labels_) append_cell(received_header, "label");
  received_.open(directory_ / "received.csv", resumed ? "" : received_header);
  if (emulation.manifest().report_every)
    readings_.open(directory_ / "readings.csv",
                   resumed ? std::string{} : readings_header(emulation.manifest()));
  replace_file(directory_ / kReserve, std::string(2 * summary.size() + (1U << 15U), '\n'));
}

void ResultFiles::on_record(const node::Record& record) {
  if (!readings_.is_open()) return;
  for (const checker::ReadingOutcome& reading : emulation_->checker().reading_ledger().settled())
    add_reading(reading, record.time);
}

void ResultFiles::add_reading(const checker::ReadingOutcome& reading, TrueTime now) {
  if (emulation_->manifest().is_sink(reading.source)) return;
  append_reading_row(readings_.rows(), reading, emulation_->manifest());
  readings_.flush_if_due(now);
}

void ResultFiles::on_slot(const checker::SlotOutcome& slot) {
  if (slot.lost) return;
  append_received_row(received_.rows(), slot.handed_over.time_since_epoch(), slot.reception);
  if (has_labels_) {
    // The packet names its own source, which may be no device at all.
    const std::vector<manifest::Device>& devices = emulation_->manifest().devices;
    const std::size_t source = slot.reception.source.value;
    append_cell(received_.rows(), source < devices.size() ? devices[source].label : "");
  }
  received_.flush_if_due(slot.time);
}

void ResultFiles::on_fault(const faults::Event& event) {
  const std::vector<manifest::Fault>& faults = emulation_->manifest().faults;
  // It may have been injected or lifted since.
  if (faults.size() != faults_written_.size() || faults[event.index] != faults_written_[event.index])
    write_manifest();
}

void ResultFiles::write_manifest() {
  const manifest::Manifest& manifest = emulation_->manifest();
  replace_file(directory_ / "manifest.yaml",
               manifest::to_yaml(manifest) + "# Written by magpie " + text::program_version() + "\n");
  faults_written_ = manifest.faults;
}

void ResultFiles::on_finish(const Result& result) {
  if (emulation_ == nullptr) return;
  Result written = result;
  std::exception_ptr failure;
  try {
    received_.flush();
    if (readings_.is_open()) {
      emulation_->checker().reading_ledger().for_each_unsettled(
          [&](const checker::ReadingOutcome& reading) { add_reading(reading, emulation_->now()); });
      readings_.flush();
    }
    replace_file(directory_ / "links.csv", links_.csv(emulation_->manifest()));
    if (emulation_->manifest().faults != faults_written_) write_manifest();
  } catch (const std::exception& error) {
    failure = std::current_exception();
    if (written.ending != Ending::broken) written.error = error.what();
    written.ending = Ending::broken;
  }
  std::filesystem::remove(directory_ / kReserve);
  replace_file(directory_ / "summary.json", summary_json(emulation_->manifest(), written));
  if (failure) std::rethrow_exception(failure);
}

void ResultFiles::archive(node::Archive& archive) {
  archive(links_);
  received_.flush();
  readings_.flush();
}

}  // namespace magpie::run
