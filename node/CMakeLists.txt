# Debian's CAF ships no CMake package file.
find_library(CAF_CORE_LIBRARY caf_core REQUIRED)
find_library(LZ4_LIBRARY lz4 REQUIRED)
find_package(absl REQUIRED)
magpie_library(node PUBLIC magpie_core absl::inlined_vector PRIVATE ${CAF_CORE_LIBRARY} ${LZ4_LIBRARY} Threads::Threads)
set_source_files_properties(actors.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
set_target_properties(magpie_node PROPERTIES UNITY_BUILD_BATCH_SIZE 0)
