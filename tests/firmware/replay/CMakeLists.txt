if(MAGPIE_SANITIZE)
  return()
endif()
find_library(UNICORN_LIBRARY unicorn REQUIRED)
magpie_test(replay LABEL system LINK magpie_chip magpie_board magpie_run fmt::fmt ${UNICORN_LIBRARY})
target_compile_definitions(test_replay PRIVATE MAGPIE_CHIP_BUILD="${CMAKE_BINARY_DIR}/stm32wl33/bin")
# These run for every instruction that the chip executes.
set_source_files_properties(recording.cpp replayer.cpp unicorn_cortex.cpp
                            PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON SKIP_PRECOMPILE_HEADERS ON COMPILE_OPTIONS -O2)
add_dependencies(test_replay chip_build)
