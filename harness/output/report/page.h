// report.html: one file that holds the results, Chart.js, and the scripts under page/ that draw them.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace magpie::report {

inline constexpr std::string_view kReportFile = "report.html";
inline constexpr std::string_view kSummaryFile = "summary.json";
inline constexpr std::string_view kSeriesFile = "series.json";

/// Each argument is JSON text. `series` is "null" for a run that left none.
std::string run_page(std::string_view summary, std::string_view series);
/// From the folder's summary.json, which is taken to be sound.
void write_campaign_report(const std::filesystem::path& directory);
void write_study_report(const std::filesystem::path& directory);

/// What the live view shares with the report: its look, its charts, and the drawing of a floor plan.
std::string_view shared_style();
std::string shared_script();

/// Throws text::InputError if the file cannot be read, or is larger than any result.
std::string read_result(const std::filesystem::path& file);

}  // namespace magpie::report
