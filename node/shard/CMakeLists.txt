# Debian's CAF ships no CMake package file.
find_library(CAF_CORE_LIBRARY caf_core REQUIRED)
magpie_library(shard PUBLIC magpie_models PRIVATE ${CAF_CORE_LIBRARY} Threads::Threads)
set_source_files_properties(actors.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
set_target_properties(magpie_shard PROPERTIES UNITY_BUILD_BATCH_SIZE 0)
