find_package(yaml-cpp REQUIRED)
find_library(XXHASH_LIBRARY xxhash REQUIRED)
magpie_library(text PUBLIC fmt::fmt PRIVATE yaml-cpp ${XXHASH_LIBRARY})
set_source_files_properties(version.cpp PROPERTIES COMPILE_DEFINITIONS MAGPIE_VERSION="${PROJECT_VERSION}")
