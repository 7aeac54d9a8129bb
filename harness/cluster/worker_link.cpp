#include "cluster/worker_link.h"

#include <fmt/core.h>

#include <algorithm>

namespace magpie::cluster {

constexpr std::size_t kMaxNameLetters = 100;

WorkerLink::WorkerLink(std::shared_ptr<JoinCall> call)
    : call_(std::move(call)), name_(call_->context.peer()) {}

void WorkerLink::read_next() {
  has_answer_ = false;
  answer_.clear();
  read_piece();
}

void WorkerLink::read_piece() {
  if (finished() || closed_) return;
  reading_ = true;
  call_->stream.Read(&answer_.emplace_back(), upon([self = shared_from_this(), call = call_](bool ok) {
    self->reading_ = false;
    self->closed_ = !ok;
    if (ok && self->accepts_pieces_ && self->answer_.back().continues()) return self->read_piece();
    self->has_answer_ = ok;
  }));
}

void WorkerLink::send(const v1::MediumMessage& message) {
  if (finished()) return;
  if (writing_) {
    backlog_.push_back(message);
  } else {
    write(message);
  }
}

void WorkerLink::write(const v1::MediumMessage& message) {
  writing_ = true;
  // A failed write shows as a failed read, after any last words that the worker sent.
  call_->stream.Write(message, upon([self = shared_from_this()](bool /*ok*/) { self->write_backlog(); }));
}

void WorkerLink::write_backlog() {
  writing_ = false;
  if (!backlog_.empty()) {
    write(backlog_.front());
    backlog_.pop_front();
  } else if (verdict_) {
    writing_ = true;
    const std::shared_ptr<JoinCall> call = std::move(call_);
    call->stream.Finish(*verdict_,
                        upon([self = shared_from_this(), call](bool /*ok*/) { self->writing_ = false; }));
  }
}

void WorkerLink::finish(const grpc::Status& status) {
  if (finished()) return;
  verdict_ = status;
  if (!writing_) write_backlog();
}

std::optional<std::string> WorkerLink::trouble(WallClock::time_point now) const {
  if (has_failed()) return "failed: " + printable(answer_.back().failure(), 1000);
  if (closed_) return "was lost: its connection closed, or carried something unreadable";
  if (now - last_heard_ < kSilenceLimit) return {};
  return fmt::format("was lost: nothing came from it for {} s", kSilenceLimit.count());
}

void WorkerLink::introduce(const v1::Hello& hello) {
  if (!hello.name().empty()) name_ = hello.name().substr(0, kMaxNameLetters);
  // Names go into messages and JSON as they are.
  const auto is_awkward = [](unsigned char letter) {
    return letter < ' ' || letter > '~' || letter == '"' || letter == '\\';
  };
  std::replace_if(name_.begin(), name_.end(), is_awkward, '?');
  session_ = hello.session();
}

}  // namespace magpie::cluster
