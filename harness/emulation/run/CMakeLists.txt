find_package(nlohmann_json REQUIRED)
find_library(XXHASH_LIBRARY xxhash REQUIRED)
magpie_library(run PUBLIC magpie_faults magpie_protocols
               PRIVATE fmt::fmt nlohmann_json::nlohmann_json ${XXHASH_LIBRARY})
# It runs twice in a run, and compiles far sooner unoptimised.
set_source_files_properties(summary_json.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON COMPILE_OPTIONS -O0)
