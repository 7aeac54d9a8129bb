find_package(nlohmann_json REQUIRED)
magpie_library(study PUBLIC magpie_run PRIVATE magpie_baselines magpie_campaign magpie_magpie magpie_report fmt::fmt nlohmann_json::nlohmann_json)
# A study's time goes into its emulations, so its own code is one unoptimised batch, which compiles quickly.
set_target_properties(magpie_study PROPERTIES UNITY_BUILD_BATCH_SIZE 0)
target_compile_options(magpie_study PRIVATE -O0)
# Except for the models that it samples itself.
set_source_files_properties(slotted_aloha.cpp sampling.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON COMPILE_OPTIONS -O2)
