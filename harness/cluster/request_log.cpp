#include "cluster/request_log.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <system_error>
#include <utility>

namespace magpie::cluster {

/// One batch is one message of a replay.
constexpr std::size_t kBatchBytes = 1U << 15U;

RequestLog::RequestLog(std::filesystem::path folder) : folder_(std::move(folder)) {
  std::string name = folder_ / ".requests-XXXXXX";
  file_ = mkostemp(name.data(), O_CLOEXEC);
  if (file_ < 0) fail("write");
  unlink(name.c_str());
  latest_.mutable_replay();
}

RequestLog::~RequestLog() { close(file_); }

void RequestLog::fail(const char* verb) const {
  throw std::system_error(errno, std::generic_category(),
                          fmt::format("cannot {} the workers' inputs in {}", verb, folder_.string()));
}

void RequestLog::note(const Request& request, const Answer& answer) {
  const v1::MediumMessage& first = request.front();
  if (first.has_grant()) append(first.grant());
  if (first.has_restore() || first.has_save_at()) clear();
  if (first.has_restore()) {
    for (const v1::MediumMessage& piece : request) write(piece);
  } else if (first.has_save_at()) {
    for (const v1::WorkerMessage& saved : answer) {
      v1::MediumMessage piece;
      *piece.mutable_restore() = saved.states();
      piece.set_continues(saved.continues());
      write(piece);
    }
  }
}

void RequestLog::append(const v1::Grant& grant) {
  *latest_.mutable_replay()->add_grants() = grant;
  latest_bytes_ += grant.ByteSizeLong();
  if (latest_bytes_ < kBatchBytes) return;
  write(latest_);
  latest_.mutable_replay()->Clear();
  latest_bytes_ = 0;
}

void RequestLog::write(const v1::MediumMessage& message) {
  if (!message.SerializeToFileDescriptor(file_)) fail("write");
  sizes_.push_back(static_cast<std::uint32_t>(message.ByteSizeLong()));
}

void RequestLog::clear() {
  if (ftruncate(file_, 0) != 0 || lseek(file_, 0, SEEK_SET) != 0) fail("write");
  sizes_.clear();
  latest_.mutable_replay()->Clear();
  latest_bytes_ = 0;
}

bool RequestLog::for_each(const std::function<bool(const v1::MediumMessage&)>& visit) const {
  std::string bytes;
  v1::MediumMessage message;
  off_t offset = 0;
  for (const std::uint32_t size : sizes_) {
    bytes.resize(size);
    errno = EIO;
    if (pread(file_, bytes.data(), size, offset) != size || !message.ParseFromString(bytes)) fail("read");
    if (!visit(message)) return false;
    offset += size;
  }
  return visit(latest_);
}

}  // namespace magpie::cluster
