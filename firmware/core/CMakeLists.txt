magpie_library(core)
target_compile_options(magpie_core PRIVATE -fno-exceptions)
