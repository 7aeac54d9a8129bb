#include "board/log_source.h"

#include <fcntl.h>
#include <poll.h>
#include <termios.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <system_error>
#include <utility>

namespace magpie::board {
namespace {

constexpr int kPollMilliseconds = 100;
/// At the wrong baud rate, a line may never end. Entries are far shorter.
constexpr std::size_t kLongestLiveLine = 4096;
constexpr text::LineReader::Limits kCaptureLimits{.file_bytes = std::uint64_t{1} << 40U,
                                                  .line_bytes = 1U << 24U};

}  // namespace

LogSource::LogSource(const std::filesystem::path& path) : name_(path.string()) {
  if (path == "-") {
    name_ = "standard input";
    descriptor_ = dup(STDIN_FILENO);
    return;
  }
  std::error_code ignored;
  if (!std::filesystem::is_character_file(path, ignored) && !std::filesystem::is_fifo(path, ignored)) {
    saved_ = std::make_unique<text::LineReader>(path, kCaptureLimits);
    return;
  }
  descriptor_ = open(path.c_str(), O_RDONLY | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
  if (descriptor_ < 0) {
    throw text::InputError({name_}, std::generic_category().message(errno),
                           "a serial port usually needs its user to be in the group 'dialout'");
  }
  serial_ = isatty(descriptor_) != 0;
  if (serial_) configure_serial_port();
}

LogSource::~LogSource() {
  if (descriptor_ >= 0) close(descriptor_);
}

void LogSource::configure_serial_port() const {
  termios settings{};
  tcgetattr(descriptor_, &settings);
  cfmakeraw(&settings);
  cfsetspeed(&settings, B115200);
  settings.c_cflag = (settings.c_cflag | CLOCAL | CREAD) & ~tcflag_t{CSTOPB | CRTSCTS};
  if (tcsetattr(descriptor_, TCSANOW, &settings) != 0) {
    const int cause = errno;
    close(descriptor_);
    throw text::InputError({name_},
                           "it cannot be set to 115200 baud: " + std::generic_category().message(cause));
  }
}

void LogSource::read_more() {
  pollfd request{.fd = descriptor_, .events = POLLIN};
  if (poll(&request, 1, kPollMilliseconds) <= 0) return;
  std::array<char, 4096> bytes{};
  const ssize_t count = read(descriptor_, bytes.data(), bytes.size());
  if (count > 0) {
    unread_.append(bytes.data(), static_cast<std::size_t>(count));
  } else if (count == 0 && !serial_) {
    ended_ = true;
  } else if (count == 0 || (errno != EAGAIN && errno != EINTR)) {
    throw std::system_error(count == 0 ? ENODEV : errno, std::generic_category(), "reading " + name_);
  }
}

std::optional<std::string> LogSource::next_line(const std::function<bool()>& give_up) {
  if (saved_) {
    const auto line = give_up() ? std::nullopt : saved_->next();
    return line ? std::optional<std::string>{*line} : std::nullopt;
  }
  for (;;) {
    if (const std::size_t end = unread_.find('\n'); end != std::string::npos) {
      std::string line = unread_.substr(0, end);
      unread_.erase(0, end + 1);
      while (line.ends_with('\r')) line.pop_back();
      return line;
    }
    if (unread_.size() > 2 * kLongestLiveLine) unread_.erase(0, unread_.size() - kLongestLiveLine);
    if (ended_ && !unread_.empty()) {
      unread_ += '\n';
    } else if (ended_ || give_up()) {
      return {};
    } else {
      read_more();
    }
  }
}

}  // namespace magpie::board
