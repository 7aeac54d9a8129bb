#include "campaign/campaign.h"

#include <fmt/core.h>
#include <poll.h>
#include <sched.h>

#include <algorithm>
#include <list>

#include "campaign/child.h"
#include "campaign/journal.h"
#include "campaign/search.h"
#include "campaign/tables.h"
#include "campaign/trial.h"
#include "outcome/wording.h"
#include "results/library_copies.h"
#include "results/progress.h"
#include "run/interrupt.h"
#include "text/version.h"

namespace magpie::campaign {
namespace {

constexpr int kPollMilliseconds = 100;

std::size_t usable_cores() {
  cpu_set_t cores;
  return ::sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : 1;
}

void save_reproducer(const std::filesystem::path& out, const Row& row) {
  if (row.reproducer.empty()) return;
  const std::filesystem::path file = out / reproducer_path(row);
  std::filesystem::create_directories(file.parent_path());
  run::replace_file(file, row.reproducer);
}

void warn_of_results_not_kept(const Plan& plan, const Options& options, const Rows& done) {
  const auto lacking = std::ranges::count_if(done, [&](const auto& entry) {
    const bool wanted = plan.keep == Keep::all || (plan.keep == Keep::failed && entry.second.verdict.failure);
    return wanted && !std::filesystem::exists(options.out / kept_results_path(entry.first));
  });
  if (lacking > 0 && options.on_warning) {
    options.on_warning(
        fmt::format("the results of {} that are already done were not kept; --force runs them again",
                    run::counted(lacking, "run")));
  }
}

class Pool {
 public:
  Pool(const Plan& plan, const Options& options, const std::filesystem::path& journal, Outcome& outcome)
      : plan_(plan),
        options_(options),
        journal_(journal, plan),
        outcome_(outcome),
        counts_(count_rows(outcome.rows)) {}

  void run(Share share) {
    const std::size_t width = options_.jobs > 0 ? options_.jobs : usable_cores();
    const double resumed_at = share_done();
    run::ProgressBar bar;
    for (Agenda left = plan_round(share); !left.now.empty() && !run::interrupted();
         left = plan_round(share)) {
      auto next = left.now.begin();
      while ((next != left.now.end() || !jobs_.empty()) && !run::interrupted()) {
        while (jobs_.size() < width && next != left.now.end()) jobs_.emplace_back(plan_, *next++, options_);
        collect();
        if (!bar.due()) continue;
        bar.show(share_done(),
                 fmt::format("{} of {} runs, {} failed", counts_.done, outcome_.planned,
                             counts_.failed + counts_.broken),
                 resumed_at);
      }
    }
  }

 private:
  struct Job {
    Job(const Plan& plan, std::size_t number, const Options& options)
        : run(number),
          child([&] { return encode(perform_run(plan, number, options.shrinking, options.out)); }) {}
    std::size_t run;
    Child child;
  };

  /// A sweep has one round; a search has one for each halving.
  Agenda plan_round(Share share) {
    Agenda left = agenda(plan_, outcome_.rows, share);
    outcome_.planned = outcome_.rows.size() + left.size();
    if (options_.on_progress) options_.on_progress(counts_, outcome_.planned);
    return left;
  }

  [[nodiscard]] double share_done() const {
    return static_cast<double>(counts_.done) /
           static_cast<double>(std::max<std::size_t>(1, outcome_.planned));
  }

  void collect() {
    std::vector<pollfd> pipes;
    for (const Job& job : jobs_) pipes.push_back({job.child.pipe(), POLLIN, 0});
    if (::poll(pipes.data(), pipes.size(), kPollMilliseconds) <= 0) return;
    auto job = jobs_.begin();
    for (const pollfd& pipe : pipes) {
      const bool ended = pipe.revents != 0 && !job->child.read_some();
      if (ended) record(*job);
      job = ended ? jobs_.erase(job) : std::next(job);
    }
  }

  void record(Job& job) {
    const Child::Ending ending = job.child.finish();
    std::optional<Row> row = ending.ok ? decode_row(ending.output) : std::nullopt;
    if (!row) row = Row{job.run, broken_verdict(ending.signal, ending.output)};
    row->build = text::program_build();
    save_reproducer(options_.out, *row);
    journal_.add(*row);
    counts_.add(*row);
    if (options_.on_row) options_.on_row(*row);
    outcome_.rows.emplace(job.run, std::move(*row));
    if (options_.on_progress) options_.on_progress(counts_, outcome_.planned);
  }

  const Plan& plan_;
  const Options& options_;
  Journal journal_;
  Outcome& outcome_;
  Counts counts_;
  std::list<Job> jobs_;
};

}  // namespace

int Outcome::exit_status() const {
  const Counts counts = count_rows(rows);
  if (interrupted) return 130;
  const bool violated = std::any_of(rows.begin(), rows.end(), [](const auto& entry) {
    const std::optional<Failure>& failure = entry.second.verdict.failure;
    return failure && failure->kind == Failure::Kind::violation;
  });
  if (violated || search_failed.value_or(counts.failed > 0)) return 1;
  return counts.broken > 0 || counts.done < planned ? 3 : 0;
}

Outcome run_campaign(const Plan& plan, const Options& options) {
  const std::filesystem::path journals = options.out / "journal";
  const Share share = options.shard.value_or(Share{});
  const auto refuse_empty_merge = [&] {
    throw text::InputError({options.out.string()}, "there are no runs to merge", "give the shards' --out");
  };
  if (options.merge_only && !std::filesystem::exists(options.out)) refuse_empty_merge();
  // Shards work side by side, and each holds only its own journal.
  std::optional<run::OutputDirectory> whole;
  if (!options.shard) {
    const bool resuming = !options.force && is_journal_folder(journals);
    whole.emplace(options.out, std::span(kCampaignFiles).first(resuming ? 0 : kCampaignFiles.size()),
                  options.force);
  } else if (std::filesystem::exists(options.out / "summary.json") && !is_journal_folder(journals)) {
    throw text::InputError({options.out.string()}, "it already holds other results", "choose another --out");
  }

  Outcome outcome{read_journals(journals, plan, options.on_warning)};
  std::erase_if(outcome.rows, [&](const auto& entry) { return !share.holds(plan, entry.first); });
  outcome.planned = outcome.rows.size() + agenda(plan, outcome.rows, share).size();
  for (const auto& [run, row] : outcome.rows) {
    if (options.on_row) options.on_row(row);
  }
  run::catch_interrupts();
  if (!options.merge_only) {
    warn_of_results_not_kept(plan, options, outcome.rows);
    std::filesystem::create_directories(journals);
    if (options.force) run::drop_other_libraries(options.out, *plan.libraries);
    run::keep_libraries(options.out, *plan.libraries);
    Pool(plan, options, journal_file(journals, plan, share), outcome).run(share);
    outcome.interrupted = outcome.rows.size() < outcome.planned;
  } else if (outcome.rows.empty()) {
    refuse_empty_merge();
  }
  for (const Search& search : searches(plan, outcome.rows))
    outcome.search_failed = outcome.search_failed.value_or(false) || search.state == Search::State::none;
  if (whole) {
    for (const auto& [run, row] : outcome.rows) save_reproducer(options.out, row);
    // Shards on other hosts may have sent only their journals.
    if (std::filesystem::exists(options.out / "failures"))
      run::keep_libraries(options.out / "failures", *plan.libraries);
    write_tables(options.out, plan, outcome.rows);
  }
  return outcome;
}

}  // namespace magpie::campaign
