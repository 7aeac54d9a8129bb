magpie_library(board PUBLIC magpie_image magpie_manifest PRIVATE magpie_c magpie_library fmt::fmt)

# The target `firmware`: a second build of this tree with the chip's compiler gives blank images, and the
# host's profile code then provisions them.
include(ExternalProject)
set(chip_build ${CMAKE_BINARY_DIR}/stm32wl33)
ExternalProject_Add(chip_build
  SOURCE_DIR ${PROJECT_SOURCE_DIR} BINARY_DIR ${chip_build} PREFIX ${CMAKE_CURRENT_BINARY_DIR}
  CMAKE_ARGS --toolchain ${PROJECT_SOURCE_DIR}/firmware/stm32wl33/toolchain.cmake
             -DCMAKE_CXX_COMPILER_LAUNCHER=${CMAKE_CXX_COMPILER_LAUNCHER}
  BUILD_COMMAND ${CMAKE_COMMAND} --build . --target blank_images
  INSTALL_COMMAND "" BUILD_ALWAYS ON EXCLUDE_FROM_ALL ON)

add_executable(finish_image EXCLUDE_FROM_ALL main.cpp)
target_compile_options(finish_image PRIVATE ${MAGPIE_WARNINGS})
target_link_libraries(finish_image PRIVATE magpie_board magpie_protocols fmt::fmt)

add_custom_target(firmware
  COMMAND ${CMAKE_COMMAND} -E make_directory firmware
  COMMAND finish_image ${chip_build}/bin/reporter-port.elf firmware/magpie-reporter
  COMMAND finish_image ${chip_build}/bin/sink-port.elf firmware/magpie-sink
  WORKING_DIRECTORY ${CMAKE_BINARY_DIR} VERBATIM)
add_dependencies(firmware chip_build)
