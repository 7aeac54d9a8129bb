#include "board/log_source.h"

#include <fcntl.h>
#include <poll.h>
#include <termios.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>
#include <vector>

#include "text/line_reader.h"

namespace magpie::board {

LogSource::LogSource(const std::filesystem::path& path) : name_(path.string()) {
  if (path == "-") {
    name_ = "standard input";
    descriptor_ = dup(STDIN_FILENO);
    if (descriptor_ < 0) throw text::InputError({name_}, "it is closed");
    return;
  }
  std::error_code ignored;
  if (!std::filesystem::is_character_file(path, ignored)) text::require_readable(path);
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

void LogSource::await_any(std::span<const LogSource* const> sources, std::chrono::milliseconds patience) {
  std::vector<pollfd> requests;
  requests.reserve(sources.size());
  for (const LogSource* source : sources) requests.push_back({.fd = source->descriptor_, .events = POLLIN});
  poll(requests.data(), requests.size(), static_cast<int>(patience.count()));
}

std::string LogSource::read(std::size_t most) {
  // Standard input may block, and a named pipe reads as ended until its first writer has come.
  pollfd request{.fd = descriptor_, .events = POLLIN};
  if (ended_ || poll(&request, 1, 0) <= 0) return {};
  std::string bytes(most, '\0');
  const ssize_t count = ::read(descriptor_, bytes.data(), bytes.size());
  if (count < 0 && (errno == EAGAIN || errno == EINTR)) return {};
  if (count < 0 || (count == 0 && serial_))
    throw std::system_error(count == 0 ? ENODEV : errno, std::generic_category(), "reading " + name_);
  ended_ = count == 0;
  bytes.resize(static_cast<std::size_t>(count));
  return bytes;
}

}  // namespace magpie::board
