#include <fmt/core.h>

#include "cli/command.h"
#include "report/page.h"
#include "report/rewrite.h"

namespace magpie::cli {
namespace {

void define_report(Command& command) {
  auto& directory = command.state<std::filesystem::path>();
  command.option("DIR", directory, "The results of a run or a campaign");
  command.action = [&] {
    warn(report::rewrite_report(directory));
    fmt::print("{}\n", (directory / report::kReportFile).string());
    return Exit::done;
  };
}

const Registration kReport{"report", "Write report.html again from the results", define_report};

}  // namespace
}  // namespace magpie::cli
