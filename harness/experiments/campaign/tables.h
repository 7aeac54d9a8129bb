// A campaign's results as files, and as text for people.
#pragma once

#include <filesystem>
#include <string>

#include "campaign/plan.h"
#include "campaign/row.h"

namespace magpie::campaign {

/// runs.csv, runs.json, points.csv and summary.json.
void write_tables(const std::filesystem::path& out, const Plan& plan, const Rows& rows);
std::string closing_summary(const std::filesystem::path& out, const Plan& plan, const Rows& rows);

}  // namespace magpie::campaign
