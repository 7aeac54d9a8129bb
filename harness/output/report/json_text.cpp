#include "report/json_text.h"

#include <nlohmann/json.hpp>

namespace magpie::report {

void JsonText::value(std::string_view word) {
  put(nlohmann::json(word).dump(-1, ' ', false, nlohmann::json::error_handler_t::replace));
}

void JsonText::value(double number) { put(nlohmann::json(number).dump()); }

}  // namespace magpie::report
