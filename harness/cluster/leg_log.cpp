#include "cluster/leg_log.h"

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

LegLog::LegLog(std::filesystem::path folder) : folder_(std::move(folder)) {
  std::string name = folder_ / ".legs-XXXXXX";
  file_ = mkostemp(name.data(), O_CLOEXEC);
  if (file_ < 0) fail("write");
  unlink(name.c_str());
}

LegLog::~LegLog() { close(file_); }

void LegLog::fail(const char* verb) const {
  throw std::system_error(errno, std::generic_category(),
                          fmt::format("cannot {} the workers' inputs in {}", verb, folder_.string()));
}

void LegLog::append(const v1::Leg& leg) {
  *latest_.add_legs() = leg;
  latest_bytes_ += leg.ByteSizeLong();
  if (latest_bytes_ < kBatchBytes) return;
  if (!latest_.SerializeToFileDescriptor(file_)) fail("write");
  sizes_.push_back(static_cast<std::uint32_t>(latest_.ByteSizeLong()));
  latest_.Clear();
  latest_bytes_ = 0;
}

void LegLog::clear() {
  if (ftruncate(file_, 0) != 0 || lseek(file_, 0, SEEK_SET) != 0) fail("write");
  sizes_.clear();
  latest_.Clear();
  latest_bytes_ = 0;
}

bool LegLog::for_each(const std::function<bool(const v1::Replay&)>& visit) const {
  std::string bytes;
  v1::Replay batch;
  off_t offset = 0;
  for (const std::uint32_t size : sizes_) {
    bytes.resize(size);
    errno = EIO;
    if (pread(file_, bytes.data(), size, offset) != size || !batch.ParseFromString(bytes)) fail("read");
    if (!visit(batch)) return false;
    offset += size;
  }
  return visit(latest_);
}

}  // namespace magpie::cluster
