magpie_library(core)
target_compile_options(magpie_core PRIVATE -fno-exceptions)

if(NOT CMAKE_CROSSCOMPILING)
  target_sources(magpie_core PRIVATE host/assertion.cpp)
  target_compile_options(magpie_core PUBLIC -funwind-tables)
  set_source_files_properties(host/assertion.cpp PROPERTIES COMPILE_OPTIONS -fexceptions SKIP_UNITY_BUILD_INCLUSION ON)
endif()
