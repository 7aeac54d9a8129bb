// The record of finished runs, from which a campaign resumes and its shards are merged.
#pragma once

#include <filesystem>
#include <functional>
#include <string>

#include "campaign/agenda.h"
#include "campaign/plan.h"
#include "campaign/row.h"
#include "results/output.h"

namespace magpie::campaign {

using Warn = std::function<void(const std::string&)>;

/// The file that this build writes for a share. It never adds to another build's.
std::filesystem::path journal_file(const std::filesystem::path& folder, const Plan& plan, Share share);

/// Each writer has one file in a shared folder: a header line, then a line for each run. A run counts once
/// its line is whole, so a kill at any instant loses only work in progress.
class Journal {
 public:
  /// Throws text::InputError if another process is writing to it.
  Journal(const std::filesystem::path& file, const Plan& plan);
  void add(const Row& row) { file_.append(encode(row) + "\n"); }

 private:
  run::LineFile file_;
  run::FileLock lock_;
};

/// Whether it is a folder that holds journals, or is about to.
bool is_journal_folder(const std::filesystem::path& folder);

/// The libraries that the runs in `folder` were made with, as far as `out` has their copies.
manifest::Libraries libraries_of_journals(const std::filesystem::path& folder,
                                          const std::filesystem::path& out);

/// From every file in `folder`. Throws text::InputError if one is damaged, or belongs to another plan.
/// Runs by another build are kept, with a warning. It may fork, to repeat a few of them.
Rows read_journals(const std::filesystem::path& folder, const Plan& plan, const Warn& warn = {});

}  // namespace magpie::campaign
