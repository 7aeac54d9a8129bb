#pragma once

#include <gtest/gtest.h>

#include <cstdint>
#include <functional>
#include <initializer_list>
#include <string_view>

#include "text/input_error.h"

namespace magpie::test {

/// Whether `action` throws an InputError for this line, whose message holds each of `phrases`.
inline testing::AssertionResult refused(const std::function<void()>& action, std::int64_t line,
                                        std::initializer_list<std::string_view> phrases) {
  try {
    action();
  } catch (const text::InputError& error) {
    const std::string_view message = error.what();
    if (error.where().line != line)
      return testing::AssertionFailure() << "not for line " << line << ": " << message;
    for (const std::string_view phrase : phrases) {
      if (message.find(phrase) == std::string_view::npos) {
        return testing::AssertionFailure() << "no \"" << phrase << "\" in: " << message;
      }
    }
    return testing::AssertionSuccess();
  }
  return testing::AssertionFailure() << "it was accepted";
}

}  // namespace magpie::test
