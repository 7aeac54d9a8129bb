#include "cluster/worker_pool.h"

#include <fmt/core.h>

#include <algorithm>

#include "manifest/load.h"

namespace magpie::cluster {
namespace {

constexpr std::chrono::milliseconds kAwaitSlice{200};
constexpr std::chrono::milliseconds kReplacementSlice{20};
/// A request that ends so many workers in a row would end any.
constexpr int kMostLosses = 8;

}  // namespace

class WorkerPool::PlaceConnection final : public Connection {
 public:
  PlaceConnection(WorkerPool& pool, std::size_t index)
      : pool_(pool), index_(index), place_(pool.places_[index]) {}

  void send(Request request) override {
    if (pool_.failure_) std::rethrow_exception(pool_.failure_);
    place_.request = std::move(request);
    const Server::Lock held = pool_.server_.lock();
    if (place_.link->received() != nullptr)
      pool_.fail(pool_.accusation(index_, place_.link->trouble(WallClock::now()).value_or("spoke unasked")));
    for (const v1::MediumMessage& piece : place_.request) place_.link->send(piece);
    place_.unanswered = true;
  }

  Answer receive() override {
    if (pool_.failure_) std::rethrow_exception(pool_.failure_);
    Server::Lock held = pool_.server_.lock();
    Answer answer = pool_.await(index_, held);
    place_.link->read_next();
    place_.unanswered = false;
    place_.losses = 0;
    if (place_.log) place_.log->note(place_.request, answer);
    return answer;
  }

  [[noreturn]] void reject(const Malformed& answer) override {
    pool_.fail(pool_.accusation(index_, fmt::format("sent {}", answer.what())));
  }

 private:
  WorkerPool& pool_;
  std::size_t index_;
  Place& place_;
};

WorkerPool::WorkerPool(Server& server, const manifest::Manifest& manifest, std::size_t size)
    : server_(server), manifest_yaml_(manifest::to_yaml(manifest)), places_(size) {}

WorkerPool::~WorkerPool() = default;

void WorkerPool::replace_within(Nanos limit, const std::filesystem::path& folder) {
  replace_within_ = limit;
  for (Place& place : places_) place.log = std::make_unique<RequestLog>(folder);
}

bool WorkerPool::admit() {
  const Server::Lock held = server_.lock();
  take_join_steps();
  running_ = std::all_of(places_.begin(), places_.end(), [](const Place& place) { return place.ready; });
  if (!running_ || replace_within_) return running_;
  server_.close_door();
  for (const auto& link : server_.links()) {
    const auto holds_it = [&](const Place& place) { return place.link == link; };
    if (!link->finished() && std::none_of(places_.begin(), places_.end(), holds_it)) {
      refuse(*link, "it needs no more workers");
    }
  }
  return true;
}

void WorkerPool::take_join_steps() {
  for (const auto& link : server_.links()) {
    const auto works = [&](const Place& place) { return running_ && place.ready && place.link == link; };
    if (!link->finished() && std::none_of(places_.begin(), places_.end(), works)) take_join_step(link);
  }
}

void WorkerPool::take_join_step(const std::shared_ptr<WorkerLink>& link) {
  if (const auto trouble = link->trouble(WallClock::now())) return refuse(*link, "it " + *trouble);
  if (link->received() == nullptr) return;
  const v1::WorkerMessage& message = link->received()->front();
  const auto place =
      std::find_if(places_.begin(), places_.end(), [&](const Place& each) { return each.link == link; });
  if (place == places_.end() && message.has_hello()) return assign(link, message.hello());
  if (place == places_.end() || place->ready || !message.has_ready()) {
    return refuse(*link, "it did not follow the joining protocol");
  }
  place->ready = true;
  link->accept_pieces();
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

void WorkerPool::drop(WorkerLink& link, const grpc::Status& status) {
  // Nothing more is read from a finished stream, so whatever the worker still sends does no harm.
  link.finish(status);
  on_dropped(link.name());
  for (Place& place : places_) {
    if (place.link.get() != &link) continue;
    place.ready = false;
    place.link.reset();
  }
}

void WorkerPool::refuse(WorkerLink& link, const std::string& reason) {
  announce(fmt::format("worker {} is not admitted: {}", link.name(), reason));
  drop(link, {grpc::StatusCode::FAILED_PRECONDITION, reason});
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

std::unique_ptr<Connection> WorkerPool::connection(std::size_t index) {
  return std::make_unique<PlaceConnection>(*this, index);
}

Answer WorkerPool::await(std::size_t index, Server::Lock& held) {
  Place& place = places_[index];
  for (auto checked = WallClock::now();;) {
    mend(index, held);
    if (place.link->received() != nullptr) return std::move(*place.link->received());
    const auto began = WallClock::now();
    server_.serve_one(kAwaitSlice);
    const auto now = WallClock::now();
    place.waited += now - began;
    if (now - checked < kAwaitSlice) continue;
    checked = now;
    check_all(held);
  }
}

void WorkerPool::check() {
  Server::Lock held = server_.lock();
  check_all(held);
}

void WorkerPool::check_all(Server::Lock& held) {
  if (replace_within_) take_join_steps();
  for (std::size_t i = 0; i < places_.size(); ++i) mend(i, held);
}

void WorkerPool::mend(std::size_t index, Server::Lock& held) {
  Place& place = places_[index];
  while (const auto trouble = place.link->trouble(WallClock::now())) {
    const std::string loss = accusation(index, *trouble);
    if (!replace_within_ || place.link->has_failed()) fail(loss);
    if (++place.losses == kMostLosses) fail(fmt::format("{}, like {} before it", loss, kMostLosses - 1));
    fmt::print(stderr, "{}; waiting up to {} for another\n", loss, text::format_time(*replace_within_));
    drop(*place.link, {grpc::StatusCode::DEADLINE_EXCEEDED, loss});
    try {
      await_replacement(index, loss, held);
      replay(index, held);
    } catch (...) {
      failure_ = std::current_exception();
      throw;
    }
  }
}

void WorkerPool::await_replacement(std::size_t index, const std::string& loss, Server::Lock& held) {
  const auto deadline = WallClock::now() + replace_within_.value_or(Nanos{});
  for (take_join_steps(); !places_[index].ready; take_join_steps()) {
    // One that has come in time may take longer to load its devices.
    if (WallClock::now() >= deadline && !places_[index].link) {
      fail(fmt::format("{}, and no other took its place within {}", loss,
                       text::format_time(replace_within_.value_or(Nanos{}))));
    }
    bide(held);
  }
}

void WorkerPool::replay(std::size_t index, Server::Lock& held) {
  Place& place = places_[index];
  WorkerLink& link = *place.link;
  const auto began = WallClock::now();
  const bool caught_up = place.log->for_each([&](const v1::MediumMessage& piece) {
    link.send(piece);
    if (piece.continues()) return true;
    while (!link.trouble(WallClock::now()) && link.received() == nullptr) {
      bide(held);
      take_join_steps();
    }
    if (link.trouble(WallClock::now())) return false;
    if (!link.received()->front().has_ready()) fail(accusation(index, "did not follow the replay"));
    link.read_next();
    return true;
  });
  if (!caught_up) return;
  fmt::print(stderr, "worker {} has taken its place, and caught up in {:.1f} s\n", link.name(),
             to_seconds(WallClock::now() - began));
  if (place.unanswered) {
    for (const v1::MediumMessage& piece : place.request) link.send(piece);
  } else {
    place.losses = 0;
  }
}

void WorkerPool::bide(Server::Lock& held) {
  held.unlock();
  while_replacing();
  held.lock();
  server_.serve_one(kReplacementSlice);
}

std::string WorkerPool::accusation(std::size_t index, const std::string& fault) const {
  return fmt::format("{}worker {} {}",
                     server_.was_stopped() ? "the medium stood still for too long, and " : "",
                     places_[index].link->name(), fault);
}

void WorkerPool::fail(const std::string& reason) {
  failure_ = std::make_exception_ptr(std::runtime_error(reason));
  std::rethrow_exception(failure_);
}

void WorkerPool::dismiss(const std::string& error) {
  const Server::Lock held = server_.lock();
  const grpc::Status status =
      error.empty() ? grpc::Status::OK : grpc::Status(grpc::StatusCode::ABORTED, printable(error, 1000));
  for (const auto& link : server_.links()) link->finish(status);
}

}  // namespace magpie::cluster
