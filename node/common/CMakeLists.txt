find_library(LZ4_LIBRARY lz4 REQUIRED)
find_package(absl REQUIRED)
magpie_library(node PUBLIC magpie_core absl::inlined_vector PRIVATE ${LZ4_LIBRARY})
