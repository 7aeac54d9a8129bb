find_package(nlohmann_json REQUIRED)
find_library(CIVETWEB_LIBRARY civetweb REQUIRED)
magpie_library(view PUBLIC magpie_cluster
               PRIVATE magpie_capture magpie_report fmt::fmt nlohmann_json::nlohmann_json ${CIVETWEB_LIBRARY})
file(GLOB page_files CONFIGURE_DEPENDS page/*)
magpie_embed(magpie_view ${page_files})
# The JSON library has little to do here, and compiles far sooner unoptimised.
set_source_files_properties(finished_run.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON COMPILE_OPTIONS -O0)
