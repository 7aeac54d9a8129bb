// An exception ends the actor that it was thrown in, and goes on as a CAF error.
#pragma once

#include <caf/error.hpp>
#include <caf/make_message.hpp>
#include <caf/sec.hpp>
#include <exception>
#include <string>

namespace magpie::node {

inline caf::error error_from(const std::exception_ptr& thrown) {
  try {
    std::rethrow_exception(thrown);
  } catch (const std::exception& error) {
    return caf::make_error(caf::sec::runtime_error, std::string(error.what()));
  } catch (...) {
    return caf::make_error(caf::sec::runtime_error, std::string("an unknown exception"));
  }
}

inline std::string cause_of(const caf::error& error) {
  const caf::message& context = error.context();
  return context.match_elements<std::string>() ? context.get_as<std::string>(0) : to_string(error);
}

}  // namespace magpie::node
