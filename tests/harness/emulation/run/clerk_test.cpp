// Keeping the books in batches, or on another thread, changes nothing that anyone is shown.
#include <gtest/gtest.h>

#include <array>
#include <set>
#include <thread>

#include "findings.h"
#include "run/emulate.h"

namespace magpie::run {
namespace {

/// Notes each call, with what the checker knows at it.
class Stenographer final : public Observer {
 public:
  void on_start(const Emulation& emulation) override { emulation_ = &emulation; }
  void on_record(const node::Record& record) override { note('r', record.time, record.device.value); }
  void on_frame(const medium::FrameOutcome& frame) override {
    for (const medium::Hearing& hearing : frame.hearings) note('h', frame.air_end, hearing.listener.value);
  }
  void on_slot(const checker::SlotOutcome& slot) override {
    note('s', slot.handed_over, slot.reporter.value);
  }
  void on_fault(const faults::Event& event) override { note('f', event.time, 0); }
  [[nodiscard]] TrueTime next_snapshot(TrueTime now) const override { return now + std::chrono::seconds{47}; }
  void on_snapshot(TrueTime time, std::span<const node::DeviceSnapshot> /*devices*/) override {
    note('m', time, 0);
  }

  std::vector<std::tuple<char, TrueTime, int, std::uint64_t>> notes;
  std::set<std::thread::id> threads;
  std::size_t room = SIZE_MAX;

 private:
  void note(char kind, TrueTime time, int device) {
    if (notes.size() == room) throw std::runtime_error("no room");
    notes.emplace_back(kind, time, device, emulation_->checker().readings().delivered);
    threads.insert(std::this_thread::get_id());
  }

  const Emulation* emulation_ = nullptr;
};

class LateBooks : public testing::TestWithParam<Bookkeeping> {};
INSTANTIATE_TEST_SUITE_P(Clerk, LateBooks, testing::Values(Bookkeeping::in_batches, Bookkeeping::aside),
                         [](const auto& way) {
                           return way.param == Bookkeeping::aside ? "aside" : "in_batches";
                         });

TEST_P(LateBooks, ShowsObserversTheSameInTheSameOrder) {
  for (const char* seed : {"1", "2", "3"}) {
    const manifest::Manifest manifest = stormy(seed);
    Stenographer in_step;
    Stenographer late;
    const std::string expected = findings(manifest, emulate(manifest, {.observers = {&in_step}}));
    EXPECT_EQ(findings(manifest, emulate(manifest, {.observers = {&late}, .bookkeeping = GetParam()})),
              expected);
    EXPECT_TRUE(late.notes == in_step.notes) << seed;
    EXPECT_EQ(in_step.threads, std::set{std::this_thread::get_id()});
  }
}

/// Leaves the engine one turn of spare time in every few windows, so that the books mostly stand in
/// mid-batch.
class Dawdler final : public node::Shard {
 public:
  explicit Dawdler(const manifest::Manifest& manifest) : devices_(embedded_shard(manifest, 1)) {}

  void grant(const node::Grant& grant) override { devices_->grant(grant); }
  void collect(node::Report& report) override {
    if (++windows_ % 10 == 0 && work_()) ++turns_used;
    devices_->collect(report);
  }
  std::vector<node::DeviceSnapshot> snapshot(TrueTime time) override { return devices_->snapshot(time); }
  void while_waiting(const std::function<bool()>& work) override { work_ = work; }

  int turns_used = 0;

 private:
  std::unique_ptr<node::Shard> devices_;
  std::function<bool()> work_;
  int windows_ = 0;
};

TEST_P(LateBooks, KeptBitByBitInSpareTimeShowTheSame) {
  const manifest::Manifest manifest = stormy("1");
  Stenographer in_step;
  Stenographer late;
  Dawdler shard(manifest);
  const std::array<node::Shard*, 1> shards{&shard};
  EXPECT_EQ(findings(manifest, emulate(manifest, shards, {.observers = {&late}, .bookkeeping = GetParam()})),
            findings(manifest, emulate(manifest, {.observers = {&in_step}})));
  EXPECT_TRUE(late.notes == in_step.notes);
  EXPECT_GT(shard.turns_used, 0);
}

manifest::Manifest steady(const std::string& more = "") {
  return manifest::load_text(
      "{duration: 20min, reporters: 20, harvest: {power: 2mW}, sink: {always_ready: true}, " + more + "}");
}

TEST_P(LateBooks, AControlFindsTheBooksUpToDate) {
  const auto readings_seen = [](Bookkeeping chosen) {
    std::vector<std::uint64_t> seen;
    StopWhen watch(std::chrono::seconds{31}, [&](const Emulation& emulation) {
      seen.push_back(emulation.checker().readings().delivered);
      return false;
    });
    emulate(steady(), {.controls = {&watch}, .bookkeeping = chosen});
    return seen;
  };
  const std::vector<std::uint64_t> expected = readings_seen(Bookkeeping::in_step);
  ASSERT_GT(expected.back(), 0U);
  EXPECT_EQ(readings_seen(GetParam()), expected);
}

TEST_P(LateBooks, ARunThatStopsWhenFormedStopsAtTheSameTime) {
  const manifest::Manifest manifest = steady("stop_when: formed");
  const Result expected = emulate(manifest);
  ASSERT_LT(expected.simulated, manifest.duration);
  EXPECT_EQ(findings(manifest, emulate(manifest, {.bookkeeping = GetParam()})), findings(manifest, expected));
}

TEST_P(LateBooks, AnObserverThatThrowsBreaksTheRunAndIsShownNoMore) {
  Stenographer whole;
  emulate(steady(), {.observers = {&whole}});
  for (const std::size_t room : {std::size_t{1}, whole.notes.size() / 3, whole.notes.size() - 1}) {
    Stenographer cramped;
    cramped.room = room;
    const Result result = emulate(steady(), {.observers = {&cramped}, .bookkeeping = GetParam()});
    EXPECT_EQ(result.ending, Ending::broken);
    EXPECT_EQ(result.error, "no room");
    EXPECT_TRUE(std::equal(cramped.notes.begin(), cramped.notes.end(), whole.notes.begin()));
    EXPECT_EQ(cramped.notes.size(), room);
  }
}

}  // namespace
}  // namespace magpie::run
