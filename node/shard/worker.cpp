#include "shard/worker.h"

#include <algorithm>
#include <optional>
#include <stdexcept>
#include <utility>

#include "node/archive.h"
#include "node/plain_firmware.h"
#include "shard/actors.h"
#include "shard/agenda.h"
#include "shard/baton.h"
#include "shard/crew.h"
#include "shard/hosting.h"

namespace magpie::node {
namespace {

constexpr std::size_t kFewestUncachedDevices = 64;
/// A device is taken to stay in the cache while this many others are fetched.
constexpr std::uint64_t kCachedDevices = 32;
constexpr std::size_t kTypicalFirmwareBytes = 3600;
constexpr std::size_t kJobsTogether = 4;

std::vector<Baton> make_batons(const std::vector<DeviceSpec>& devices) {
  std::vector<Baton> batons(devices.size());
  for (std::size_t i = 0; i < devices.size(); ++i) batons[i].device = devices[i].config.id;
  return batons;
}

}  // namespace

class Worker::Host {
 public:
  Host(std::vector<DeviceSpec> devices, unsigned threads)
      : roll_(devices),
        batons_(make_batons(devices)),
        agenda_(batons_.size()),
        hints_(batons_.size()),
        actors_(std::move(devices)),
        crew_(threads, kJobsTogether,
              [this](std::size_t first, std::size_t end) { run_shared(first, end); }) {}

  Crew& crew() { return crew_; }

  void grant(const Grant& grant) {
    for (const Input& input : grant.inputs) accept(input);
    horizon_ = std::max(horizon_, grant.horizon);
    quiet_until_ = std::max({quiet_until_, horizon_, grant.quiet_until});
  }

  void collect(Report& report) {
    agenda_.list_before(quiet_until_, active_);
    const bool shared = crew_.shares(active_.size());
    if (shared) crew_.run(active_.size());
    for (std::size_t job = 0; job < active_.size(); ++job) {
      if (!shared) {
        look_ahead(job);
        run_job(job, trickle_);
      }
      Baton& baton = batons_[active_[job]];
      if (baton.failure) rethrow_failure(baton);
      for (const Record& record : baton.records) report.records.push_back(record);
      baton.records.clear();
      agenda_.move(active_[job], baton.next_event);
      hints_[active_[job]].firmware = baton.firmware;
    }
    report.next_event = std::min(report.next_event, agenda_.earliest());
  }

  std::vector<DeviceSnapshot> snapshot(TrueTime time) {
    active_.clear();
    for (std::size_t i = 0; i < batons_.size(); ++i) {
      if (!hints_[i].resting) active_.push_back(i);
    }
    std::vector<DeviceSnapshot> snapshots(active_.size());
    for (std::size_t job = 0; job < active_.size(); ++job)
      ask_for_meters(time, snapshots[job], batons_[active_[job]]);
    crew_.run(active_.size());
    for (const std::size_t index : active_) batons_[index].snapshot = nullptr;
    for (const std::size_t index : active_) rethrow_failure(batons_[index]);
    return snapshots;
  }

  std::vector<DeviceState> save(TrueTime time) {
    std::vector<DeviceState> states;
    for (std::size_t i = 0; i < batons_.size(); ++i) {
      if (hints_[i].resting) continue;
      Archive archive;
      actors_.archive(i, batons_[i], archive);
      states.push_back({batons_[i].device, time, archive.packed()});
    }
    return states;
  }

  void restore(TrueTime time, const std::vector<DeviceState>& states) {
    horizon_ = quiet_until_ = time;
    for (const DeviceState& state : states) {
      const std::size_t index = roll_.index_of(state.device);
      Archive archive(state.bytes);
      actors_.archive(index, batons_[index], archive);
      if (!hints_[index].resting) agenda_.move(index, time);
    }
  }

  void rest(NodeId device) {
    const std::size_t index = roll_.index_of(device);
    hints_[index].resting = true;
    agenda_.move(index, kEndOfTime);
  }

  TrueTime stand_in(NodeId device, const DeviceState* state, std::span<const Input> inputs, TrueTime from) {
    const std::size_t index = roll_.index_of(device);
    Baton& baton = batons_[index];
    if (state != nullptr) {
      Archive archive(state->bytes);
      actors_.archive(index, baton, archive);
    }
    baton.inputs.clear();
    for (const Input& input : inputs) hold(input, baton);
    if (!baton.inputs.empty()) baton.next_event = std::min(baton.next_event, baton.inputs.back().time);
    if (baton.next_event < from) {
      Trickle nothing;
      baton.horizon = baton.quiet_until = from;
      actors_.run(index, baton, nothing);
      rethrow_failure(baton);
      baton.records.clear();
    }
    hints_[index].resting = false;
    agenda_.move(index, baton.next_event);
    return baton.next_event;
  }

  [[nodiscard]] std::vector<Input> inputs_of(NodeId device) const {
    const Baton& baton = batons_[roll_.index_of(device)];
    return {baton.inputs.rbegin(), baton.inputs.rend()};
  }

 private:
  /// What it takes to fetch a device, kept apart from what is fetched.
  struct Hint {
    const void* firmware = nullptr;
    std::uint64_t cached_until = 0;  ///< A count of fetches.
    bool resting = false;
  };

  void run_job(std::size_t job, Trickle& meanwhile) {
    Baton& baton = batons_[active_[job]];
    baton.horizon = horizon_;
    baton.quiet_until = quiet_until_;
    actors_.run(active_[job], baton, meanwhile);
  }

  /// A few jobs in a row, so that a thread can fetch the device that it runs next.
  void run_shared(std::size_t first, std::size_t end) {
    Trickle trickle;
    add_to(trickle, active_[first]);
    for (std::size_t job = first; job < end; ++job) {
      trickle.finish();
      if (job + 1 < end) add_to(trickle, active_[job + 1]);
      run_job(job, trickle);
    }
  }

  /// Makes sure that this job's device has been fetched, and lets the next arrive while it runs.
  void look_ahead(std::size_t job) {
    if (batons_.size() < kFewestUncachedDevices) return;
    const auto cold = [this](std::size_t index) { return fetches_ >= hints_[index].cached_until; };
    if (cold(active_[job])) fetch(active_[job]);
    // One that waits for its turn is enough.
    if (fetching_ != active_[job] && job + 1 == active_.size()) return;
    const std::optional<std::size_t> next =
        job + 1 < active_.size() ? active_[job + 1] : agenda_.soonest(cold);
    if (next) actors_.prepare_fetch(*next);
    if (job + 2 < active_.size()) {
      actors_.prepare_fetch(active_[job + 2]);
      prefetch(hints_[active_[job + 2]]);
    }
    trickle_.finish();
    if (next && cold(*next)) fetch(*next);
  }

  void fetch(std::size_t index) {
    hints_[index].cached_until = ++fetches_ + kCachedDevices;
    fetching_ = index;
    add_to(trickle_, index);
  }

  void add_to(Trickle& trickle, std::size_t index) const {
    trickle.add(hints_[index].firmware, kTypicalFirmwareBytes);
    actors_.fetch(index, trickle);
    trickle.add(&batons_[index], sizeof(Baton));
  }

  void accept(const Input& input) {
    const std::size_t index = roll_.index_of(input.device);
    if (input.time < (std::holds_alternative<input::Packet>(input.what) ? horizon_ : quiet_until_)) {
      throw std::invalid_argument("input for a time that has passed");
    }
    hold(input, batons_[index]);
    if (input.time < agenda_.time_of(index)) agenda_.move(index, input.time);
  }

  Roll roll_;
  std::vector<Baton> batons_;
  Agenda agenda_;
  std::vector<Hint> hints_;
  Trickle trickle_;
  std::uint64_t fetches_ = 0;
  std::size_t fetching_ = 0;
  std::vector<std::size_t> active_;
  TrueTime horizon_, quiet_until_;
  Actors actors_;
  Crew crew_;
};

Worker::Worker(std::vector<DeviceSpec> devices, unsigned threads)
    : can_save_(std::all_of(devices.begin(), devices.end(), can_be_saved)),
      host_(std::make_unique<Host>(std::move(devices), threads)) {}
Worker::~Worker() = default;

void Worker::grant(const Grant& grant) { host_->grant(grant); }
void Worker::collect(Report& report) { host_->collect(report); }
std::vector<DeviceSnapshot> Worker::snapshot(TrueTime time) { return host_->snapshot(time); }
std::vector<DeviceState> Worker::save(TrueTime time) { return host_->save(time); }
void Worker::expect_guests() { host_->crew().expect_guests(); }
bool Worker::lend_a_hand() { return host_->crew().lend_a_hand(); }
void Worker::rest(NodeId device) { host_->rest(device); }
TrueTime Worker::stand_in(NodeId device, const DeviceState* state, std::span<const Input> inputs,
                          TrueTime from) {
  return host_->stand_in(device, state, inputs, from);
}
std::vector<Input> Worker::inputs_of(NodeId device) const { return host_->inputs_of(device); }
void Worker::restore(TrueTime time, const std::vector<DeviceState>& states) { host_->restore(time, states); }

}  // namespace magpie::node
