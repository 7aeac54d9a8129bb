find_package(nlohmann_json REQUIRED)
magpie_library(magpie PUBLIC magpie_outcome PRIVATE magpie_building fmt::fmt nlohmann_json::nlohmann_json)
set_target_properties(magpie_magpie PROPERTIES UNITY_BUILD_BATCH_SIZE 0)
# It runs twice in a run, and takes long to optimise.
set_source_files_properties(summary_sections.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON COMPILE_OPTIONS -O0)
