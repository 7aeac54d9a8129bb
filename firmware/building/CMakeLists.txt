magpie_library(building PUBLIC magpie_core)
target_compile_options(magpie_building PRIVATE -fno-exceptions)
