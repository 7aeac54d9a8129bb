#include "cluster/worker_pool.h"

#include <fmt/core.h>

#include <algorithm>

#include "cluster/report_rules.h"
#include "cluster/wire.h"
#include "manifest/load.h"

namespace magpie::cluster {
namespace {

constexpr std::chrono::milliseconds kAwaitSlice{200};

}  // namespace

class WorkerPool::RemoteShard final : public node::Shard {
 public:
  RemoteShard(WorkerPool& pool, std::size_t index)
      : pool_(pool), index_(index), rules_(index, pool.size(), pool.last_device_) {}

  void grant(const node::Grant& grant) override {
    rules_.open_window(grant);
    encode(grant, *request_.mutable_grant());
    ask();
  }

  void collect(node::Report& report) override {
    hear([&](const v1::WorkerMessage& answer) {
      if (!answer.has_report()) throw Malformed("something other than a report");
      const std::size_t earlier = report.records.size();
      const TrueTime others_next = report.next_event;
      decode(answer.report(), report);
      rules_.check(std::span(report.records).subspan(earlier), report.next_event);
      report.next_event = std::min(report.next_event, others_next);
    });
  }

  std::vector<node::DeviceSnapshot> snapshot(TrueTime time) override {
    request_.set_snapshot_time(time.time_since_epoch().count());
    ask();
    std::vector<node::DeviceSnapshot> snapshots;
    hear([&](const v1::WorkerMessage& answer) {
      snapshots = decode(answer.snapshots());
      rules_.check(snapshots);
    });
    return snapshots;
  }

  [[nodiscard]] bool is_remote() const override { return true; }

 private:
  void ask() {
    if (!pool_.failure_.empty()) throw std::runtime_error(pool_.failure_);
    const Server::Lock held = pool_.server_.lock();
    WorkerLink& link = *pool_.places_[index_].link;
    if (link.received() != nullptr)
      pool_.blame(index_, link.trouble(WallClock::now()).value_or("spoke unasked"));
    link.send(request_);
  }

  template <typename Read>
  void hear(Read read) {
    const Server::Lock held = pool_.server_.lock();
    try {
      read(pool_.await(index_));
    } catch (const Malformed& error) {
      pool_.blame(index_, fmt::format("sent {}", error.what()));
    }
    pool_.places_[index_].link->read_next();
  }

  WorkerPool& pool_;
  std::size_t index_;
  ReportRules rules_;
  v1::MediumMessage request_;
};

WorkerPool::WorkerPool(Server& server, const manifest::Manifest& manifest, std::size_t size)
    : server_(server),
      manifest_yaml_(manifest::to_yaml(manifest)),
      last_device_(static_cast<std::uint16_t>(manifest.devices.size() - 1)),
      places_(size) {
  for (std::size_t i = 0; i < size; ++i) shards_.push_back(std::make_unique<RemoteShard>(*this, i));
}

WorkerPool::~WorkerPool() = default;

bool WorkerPool::admit() {
  const Server::Lock held = server_.lock();
  for (const auto& link : server_.links()) {
    if (!link->finished()) take_join_step(link);
  }
  if (!std::all_of(places_.begin(), places_.end(), [](const Place& place) { return place.ready; }))
    return false;
  server_.close_door();
  for (const auto& link : server_.links()) {
    const auto holds_it = [&](const Place& place) { return place.link == link; };
    if (!link->finished() && std::none_of(places_.begin(), places_.end(), holds_it)) {
      refuse(*link, "it needs no more workers");
    }
  }
  return true;
}

void WorkerPool::take_join_step(const std::shared_ptr<WorkerLink>& link) {
  if (const auto trouble = link->trouble(WallClock::now())) return refuse(*link, "it " + *trouble);
  const v1::WorkerMessage* message = link->received();
  if (message == nullptr) return;
  const auto place =
      std::find_if(places_.begin(), places_.end(), [&](const Place& each) { return each.link == link; });
  if (place == places_.end() && message->has_hello()) return assign(link, message->hello());
  if (place == places_.end() || place->ready || !message->has_ready()) {
    return refuse(*link, "it did not follow the joining protocol");
  }
  place->ready = true;
  link->read_next();
  announce(fmt::format("worker {} has joined ({} of {})", link->name(), names().size(), size()));
}

void WorkerPool::assign(const std::shared_ptr<WorkerLink>& link, const v1::Hello& hello) {
  link->introduce(hello);
  if (hello.build() != build_id()) {
    return refuse(*link, fmt::format("worker {} runs build {}, but the medium runs build {}", link->name(),
                                     printable(hello.build(), 100), build_id()));
  }
  // With every place taken it waits, since one of those ahead of it may yet be refused.
  const auto place =
      std::find_if(places_.begin(), places_.end(), [](const Place& each) { return !each.link; });
  if (place == places_.end()) return;
  place->link = link;
  v1::MediumMessage message;
  v1::Assignment& assignment = *message.mutable_assignment();
  assignment.set_shard(static_cast<std::uint32_t>(place - places_.begin()));
  assignment.set_shards(static_cast<std::uint32_t>(size()));
  assignment.set_manifest(manifest_yaml_);
  link->send(message);
  link->read_next();
}

void WorkerPool::refuse(WorkerLink& link, const std::string& reason) {
  announce(fmt::format("worker {} is not admitted: {}", link.name(), reason));
  link.finish({grpc::StatusCode::FAILED_PRECONDITION, reason});
  for (Place& place : places_) {
    if (place.link.get() == &link) place = {};
  }
}

std::vector<std::string> WorkerPool::names() const {
  std::vector<std::string> ready;
  for (const Place& place : places_) {
    if (place.ready) ready.push_back(place.link->name());
  }
  return ready;
}

std::vector<Nanos> WorkerPool::waits() const {
  std::vector<Nanos> all(places_.size());
  std::transform(places_.begin(), places_.end(), all.begin(),
                 [](const Place& place) { return place.waited; });
  return all;
}

std::vector<node::Shard*> WorkerPool::shards() {
  std::vector<node::Shard*> shards(shards_.size());
  std::transform(shards_.begin(), shards_.end(), shards.begin(),
                 [](const auto& shard) { return shard.get(); });
  return shards;
}

const v1::WorkerMessage& WorkerPool::await(std::size_t index) {
  const WorkerLink& link = *places_[index].link;
  for (;;) {
    if (const auto trouble = link.trouble(WallClock::now())) blame(index, *trouble);
    if (link.received() != nullptr) return *link.received();
    const auto began = WallClock::now();
    if (!server_.serve_one(kAwaitSlice)) check_all();
    places_[index].waited += WallClock::now() - began;
  }
}

void WorkerPool::check() {
  const Server::Lock held = server_.lock();
  check_all();
}

void WorkerPool::check_all() {
  const auto now = WallClock::now();
  for (std::size_t i = 0; i < places_.size(); ++i) {
    if (const auto trouble = places_[i].link->trouble(now)) blame(i, *trouble);
  }
}

void WorkerPool::blame(std::size_t index, const std::string& fault) {
  failure_ = fmt::format("worker {} {}", places_[index].link->name(), fault);
  if (server_.was_stopped()) failure_ = "the medium stood still for too long, and " + failure_;
  throw std::runtime_error(failure_);
}

void WorkerPool::dismiss(const std::string& error) {
  const Server::Lock held = server_.lock();
  const grpc::Status status =
      error.empty() ? grpc::Status::OK : grpc::Status(grpc::StatusCode::ABORTED, printable(error, 1000));
  for (const auto& link : server_.links()) link->finish(status);
}

}  // namespace magpie::cluster
