find_package(absl REQUIRED)
find_package(nlohmann_json REQUIRED)
magpie_library(results PUBLIC absl::flat_hash_map magpie_run PRIVATE fmt::fmt nlohmann_json::nlohmann_json)
# It runs twice in a run, and compiles far sooner unoptimised.
set_source_files_properties(summary_json.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON COMPILE_OPTIONS -O0)
