#include "results/output.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>
#include <utility>

#include "text/input_error.h"
#include "text/input_files.h"

namespace magpie::run {
namespace {

[[noreturn]] void cannot_write(const std::filesystem::path& path, int error) {
  throw std::system_error(error, std::generic_category(), "cannot write " + path.string());
}

std::filesystem::path writable_folder(std::filesystem::path path) {
  std::error_code error;
  std::filesystem::create_directories(path, error);
  if (error == std::errc::no_space_on_device) cannot_write(path, error.value());
  if (!error && ::access(path.c_str(), W_OK | X_OK) != 0) error.assign(errno, std::generic_category());
  if (error)
    throw text::InputError({path.string()}, "cannot put results there: " + error.message(),
                           "choose another --out");
  return path;
}

}  // namespace

FileLock::FileLock(const std::filesystem::path& path) : file_(::open(path.c_str(), O_RDWR | O_CLOEXEC)) {
  // NFS grants an exclusive lock only on a file that is open for writing, which a folder cannot be.
  if (file_ < 0) file_ = ::open(path.c_str(), O_RDONLY | O_CLOEXEC);
  // Some network file systems have no such locks; that alone is no reason to refuse.
  if (::flock(file_, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK) return;
  ::close(file_);
  throw text::InputError({path.string()}, "another run is writing there", "choose another --out");
}

FileLock::~FileLock() { ::close(file_); }

OutputDirectory::OutputDirectory(std::filesystem::path path, std::span<const std::string_view> results,
                                 bool force)
    : path_(writable_folder(std::move(path))), lock_(path_) {
  for (const std::string_view name : results) text::refuse_if_input(path_ / name, "choose another --out");
  for (const std::string_view name : results) {
    if (!std::filesystem::exists(std::filesystem::symlink_status(path_ / name))) continue;
    if (!force) {
      throw text::InputError({path_.string()}, fmt::format("it already holds results ({})", name),
                             "choose another --out, or add --force to replace them");
    }
    std::filesystem::remove_all(path_ / name);
  }
}

LineFile::LineFile(std::filesystem::path path)
    : path_(std::move(path)), file_(::open(path_.c_str(), O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0666)) {
  if (file_ < 0) cannot_write(path_, errno);
}

LineFile::~LineFile() { ::close(file_); }

void LineFile::append(std::string_view lines) {
  for (std::size_t done = 0; done < lines.size();) {
    const ssize_t written = ::write(file_, lines.data() + done, lines.size() - done);
    if (written >= 0) {
      done += static_cast<std::size_t>(written);
    } else if (errno != EINTR) {
      const int error = errno;
      const std::size_t whole = lines.substr(0, done).rfind('\n') + 1;  // Zero if there is none.
      std::error_code ignored;
      std::filesystem::resize_file(path_, ::lseek(file_, 0, SEEK_END) - static_cast<off_t>(done - whole),
                                   ignored);
      cannot_write(path_, error);
    }
  }
}

void replace_file(const std::filesystem::path& path, std::string_view contents) {
  const std::filesystem::path draft = path.string() + ".part";
  std::error_code ignored;
  std::filesystem::remove(draft, ignored);
  try {
    LineFile(draft).append(contents);
    std::filesystem::rename(draft, path);
  } catch (const std::system_error& error) {
    std::filesystem::remove(draft, ignored);
    cannot_write(path, error.code().value());
  }
}

}  // namespace magpie::run
