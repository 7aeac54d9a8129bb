# The headers that describe an image are for host tools too.
set(include_root ${CMAKE_BINARY_DIR}/include/stm32wl33)
file(MAKE_DIRECTORY ${include_root})
file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR} ${include_root}/stm32wl33 SYMBOLIC)
add_library(magpie_stm32wl33 INTERFACE)
target_include_directories(magpie_stm32wl33 INTERFACE ${include_root})
target_link_libraries(magpie_stm32wl33 INTERFACE magpie_core)

# On the host, these targets only tell the linter and editors how to read their sources.
function(magpie_chip_objects name)
  add_library(${name} OBJECT EXCLUDE_FROM_ALL ${ARGN})
  target_link_libraries(${name} PUBLIC magpie_stm32wl33)
  target_compile_options(${name} PRIVATE ${MAGPIE_WARNINGS})
  set_target_properties(${name} PROPERTIES UNITY_BUILD_BATCH_SIZE 0)
endfunction()

file(GLOB port_sources CONFIGURE_DEPENDS *.cpp)
list(FILTER port_sources EXCLUDE REGEX "/(long_division|runtime|startup|[a-z]+_image)\\.cpp$")
magpie_chip_objects(chip_port ${port_sources})
magpie_chip_objects(chip_replay replay/replay_main.cpp)
magpie_chip_objects(chip_startup startup.cpp runtime.cpp long_division.cpp)
magpie_chip_objects(chip_reporter reporter_image.cpp)
magpie_chip_objects(chip_sink sink_image.cpp)
target_link_libraries(chip_reporter PUBLIC magpie_building)
target_link_libraries(chip_sink PUBLIC magpie_sink)
set_target_properties(chip_startup PROPERTIES UNITY_BUILD OFF)

if(NOT CMAKE_CROSSCOMPILING)
  return()
endif()

# Or the compiler would turn the loop in memcpy into a call of memcpy.
set_source_files_properties(runtime.cpp PROPERTIES COMPILE_OPTIONS "-O2;-fno-builtin;-fno-tree-loop-distribute-patterns")

# Last on each link line, for integer division and multiplication.
set(CMAKE_CXX_STANDARD_LIBRARIES -lgcc)

# These come out blank. The host build provisions them: see harness/boards.
foreach(role reporter sink)
  foreach(kind port replay)
    set(image ${role}-${kind})
    add_executable(${image})
    set_target_properties(${image} PROPERTIES SUFFIX .elf LINK_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/image.ld)
    target_link_libraries(${image} PRIVATE chip_startup chip_${kind} chip_${role})
    target_link_options(${image} PRIVATE -nostdlib -T${CMAKE_CURRENT_SOURCE_DIR}/image.ld -Wl,--gc-sections
                                         -Wl,--enable-non-contiguous-regions)
    list(APPEND images ${image})
  endforeach()
endforeach()
add_custom_target(blank_images DEPENDS ${images})
