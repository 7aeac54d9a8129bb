#include "report/page.h"

#include <initializer_list>

#include "results/output.h"
#include "text/line_reader.h"
#include "text/version.h"

namespace magpie::report {
namespace {

constexpr std::size_t kMostResultBytes = std::size_t{256} << 20U;

constexpr const char* kChartJs =
#include "chart.min.js.inc"
    ;
constexpr const char* kHead =
#include "head.html.inc"
    ;
constexpr const char* kStyle =
#include "style.css.inc"
    ;
constexpr const char* kElementsJs =
#include "elements.js.inc"
    ;
constexpr const char* kChartsJs =
#include "charts.js.inc"
    ;
constexpr const char* kVerdictJs =
#include "verdict.js.inc"
    ;
constexpr const char* kReporterMapJs =
#include "reporter_map.js.inc"
    ;
constexpr const char* kFloorPlanJs =
#include "floor_plan.js.inc"
    ;
constexpr const char* kServiceJs =
#include "service.js.inc"
    ;
constexpr const char* kDeliveryJs =
#include "delivery.js.inc"
    ;
constexpr const char* kNetworkJs =
#include "network.js.inc"
    ;
constexpr const char* kDevicesJs =
#include "devices.js.inc"
    ;
constexpr const char* kFirmwareJs =
#include "firmware.js.inc"
    ;
constexpr const char* kOutlookJs =
#include "outlook.js.inc"
    ;
constexpr const char* kRunJs =
#include "run.js.inc"
    ;
constexpr const char* kCampaignJs =
#include "campaign.js.inc"
    ;
constexpr const char* kStudyJs =
#include "study.js.inc"
    ;

struct Data {
  std::string_view id;
  std::string_view json;
};

std::string page(std::initializer_list<Data> data, std::initializer_list<const char*> scripts) {
  std::string html = kHead;
  html.append(R"(<meta name="generator" content="magpie )").append(text::program_version()).append("\">\n");
  html.append("<style>\n").append(kStyle).append("</style>\n");
  for (const Data& item : data) {
    html.append(R"(<script type="application/json" id=")").append(item.id).append("\">");
    // In JSON this character occurs only in strings. Without it, no text can end the element.
    for (std::string_view rest = item.json;;) {
      const std::size_t bracket = rest.find('<');
      html += rest.substr(0, bracket);
      if (bracket == std::string_view::npos) break;
      html += "\\u003c";
      rest.remove_prefix(bracket + 1);
    }
    html += "</script>\n";
  }
  for (const char* script : scripts) html.append("<script>\n").append(script).append("</script>\n");
  return html;
}

std::string page_drawn_by(const char* script, std::string_view summary) {
  return page({{"summary", summary}}, {kChartJs, kElementsJs, kChartsJs, script});
}

}  // namespace

std::string run_page(std::string_view summary, std::string_view series) {
  return page({{"summary", summary}, {"series", series}},
              {kChartJs, kElementsJs, kChartsJs, kVerdictJs, kReporterMapJs, kFloorPlanJs, kServiceJs,
               kDeliveryJs, kNetworkJs, kDevicesJs, kFirmwareJs, kOutlookJs, kRunJs});
}

void write_campaign_report(const std::filesystem::path& directory) {
  run::replace_file(directory / kReportFile,
                    page_drawn_by(kCampaignJs, read_result(directory / kSummaryFile)));
}

void write_study_report(const std::filesystem::path& directory) {
  run::replace_file(directory / kReportFile, page_drawn_by(kStudyJs, read_result(directory / kSummaryFile)));
}

std::string_view shared_style() { return kStyle; }

std::string shared_script() { return std::string(kChartJs) + "\n" + kElementsJs + kChartsJs + kFloorPlanJs; }

std::string read_result(const std::filesystem::path& file) { return text::read_text(file, kMostResultBytes); }

}  // namespace magpie::report
