// The one way that bad input is reported. The command line turns it into exit status 2.
#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>
#include <string_view>

namespace magpie::text {

struct Location {
  std::string file;       ///< Or the command-line option that gave the value.
  std::int64_t line = 0;  ///< From 1; zero when the whole file is meant.
};

/// "file:line: message", leaving out what is not known.
std::string located(const Location& where, std::string_view message);

class InputError : public std::runtime_error {
 public:
  InputError(Location where, std::string cause, std::string suggestion = {});

  [[nodiscard]] const Location& where() const { return where_; }
  [[nodiscard]] const std::string& cause() const { return cause_; }
  [[nodiscard]] const std::string& suggestion() const { return suggestion_; }

 private:
  Location where_;
  std::string cause_;
  std::string suggestion_;
};

/// A user's text in quotes, shortened and stripped of control characters so that a message can show it.
std::string quote(std::string_view text);

}  // namespace magpie::text
