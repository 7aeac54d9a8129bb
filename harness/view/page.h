// The page under page/, with the drawing code that it shares with the report.
#pragma once

#include <string>
#include <string_view>

namespace magpie::view {

std::string page_html(std::string_view token);
std::string page_script();

}  // namespace magpie::view
