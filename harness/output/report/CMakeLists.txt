find_package(nlohmann_json REQUIRED)
find_file(CHART_JS chart.min.js PATHS /usr/share/javascript/chart.js DOC "Chart.js 3, from libjs-chart.js" REQUIRED)
magpie_library(report PUBLIC magpie_run PRIVATE fmt::fmt nlohmann_json::nlohmann_json)
file(GLOB page_files CONFIGURE_DEPENDS page/*)
magpie_embed(magpie_report ${CHART_JS} ${page_files})
# The JSON library has little to do here, and compiles far sooner unoptimised.
set_source_files_properties(json_text.cpp rewrite.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON COMPILE_OPTIONS -O0)
