magpie_library(sink PUBLIC magpie_core)
target_compile_options(magpie_sink PRIVATE -fno-exceptions)
