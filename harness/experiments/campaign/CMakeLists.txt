find_package(nlohmann_json REQUIRED)
find_package(Boost REQUIRED)
find_library(XXHASH_LIBRARY xxhash REQUIRED)
magpie_library(campaign PUBLIC magpie_metrics magpie_run PRIVATE magpie_report Boost::headers fmt::fmt nlohmann_json::nlohmann_json ${XXHASH_LIBRARY})
# A campaign's time goes into its emulations. One unoptimised batch compiles the JSON library once, and quickly.
set_target_properties(magpie_campaign PROPERTIES UNITY_BUILD_BATCH_SIZE 0)
target_compile_options(magpie_campaign PRIVATE -O0)
