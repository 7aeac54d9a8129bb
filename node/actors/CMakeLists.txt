# Debian's CAF ships no CMake package file.
find_library(CAF_CORE_LIBRARY caf_core REQUIRED)
magpie_library(actors PUBLIC magpie_models PRIVATE ${CAF_CORE_LIBRARY} Threads::Threads)
# One batch, so that CAF's headers are compiled once.
set_target_properties(magpie_actors PROPERTIES UNITY_BUILD_BATCH_SIZE 0)
