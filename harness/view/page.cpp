#include "view/page.h"

#include <array>

#include "report/page.h"
#include "text/value.h"

namespace magpie::view {
namespace {

constexpr const char* kHtml =
#include "index.html.inc"
    ;
constexpr const char* kViewStyle =
#include "view.css.inc"
    ;
constexpr std::array kScripts{
#include "connection.js.inc"
    ,
#include "widgets.js.inc"
    ,
#include "words.js.inc"
    ,
#include "plan_layout.js.inc"
    ,
#include "plan_drawing.js.inc"
    ,
#include "site_picture.js.inc"
    ,
#include "plan.js.inc"
    ,
#include "timeline_drawing.js.inc"
    ,
#include "timeline.js.inc"
    ,
#include "frame_panel.js.inc"
    ,
#include "device_panel.js.inc"
    ,
#include "fault_panel.js.inc"
    ,
#include "controls.js.inc"
    ,
#include "main.js.inc"
};

}  // namespace

std::string page_html(std::string_view token) {
  const std::string style = std::string(report::shared_style()) + kViewStyle;
  return text::replace_all(text::replace_all(kHtml, "{token}", token), "/* style */", style);
}

std::string page_script() {
  std::string script = report::shared_script();
  for (const char* part : kScripts) script.append("\n").append(part);
  return script;
}

}  // namespace magpie::view
