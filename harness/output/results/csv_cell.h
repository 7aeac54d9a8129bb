// Users' text in a table.
#pragma once

#include <string>

namespace magpie::run {

/// Quoted if need be, and never something that a spreadsheet would take for a formula.
std::string csv_cell(std::string text);

}  // namespace magpie::run
