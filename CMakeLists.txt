cmake_minimum_required(VERSION 3.25)
project(magpie VERSION 0.3.0 LANGUAGES C CXX)

option(MAGPIE_TESTS "Build the tests" OFF)
set(MAGPIE_SANITIZE OFF CACHE STRING "ON for AddressSanitizer and UndefinedBehaviorSanitizer, or `thread` for ThreadSanitizer")

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR}/bin)
set(CMAKE_CXX_FLAGS_RELEASE "-O2")
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()

# Library headers dominate compile and lint time, so sources are compiled in batches, by default of eight.
set(CMAKE_UNITY_BUILD ON)

# Fused multiply-add would make results depend on the processor.
add_compile_options(-ffp-contract=off)
if(MAGPIE_SANITIZE)
  set(sanitizers address,undefined)
  if(MAGPIE_SANITIZE STREQUAL thread)
    set(sanitizers thread)
  endif()
  # The tests take less time unoptimised than optimising them would. The fuzzers run for longer.
  add_compile_options(-fsanitize=${sanitizers} -fno-sanitize-recover=all -g1 $<IF:$<BOOL:${MAGPIE_FUZZ}>,-O1,-O0>)
  add_link_options(-fsanitize=${sanitizers})
endif()

set(MAGPIE_WARNINGS -Wall -Wextra -Wshadow -Wconversion -Wno-sign-conversion -Wno-missing-field-initializers -Werror)
if(MAGPIE_SANITIZE)
  # Instrumented code draws false warnings from GCC. The ordinary build gives the true ones.
  set(MAGPIE_WARNINGS -w)
endif()

# Makes this folder the library magpie_<name>, whose headers are included as "<name>/file.h".
# Only targets that link it get that path, so an include against the layering fails to build.
function(magpie_library name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "PUBLIC;PRIVATE;EXCLUDE")
  file(GLOB sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.cpp)
  list(REMOVE_ITEM sources main.cpp ${arg_EXCLUDE})
  set(include_root ${CMAKE_BINARY_DIR}/include/${name})
  file(MAKE_DIRECTORY ${include_root})
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR} ${include_root}/${name} SYMBOLIC)
  add_library(magpie_${name} STATIC ${sources})
  target_include_directories(magpie_${name} PUBLIC ${include_root})
  # Headers that have moved since a release are still found at their old paths.
  if(IS_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/released)
    target_include_directories(magpie_${name} INTERFACE released)
  endif()
  target_compile_options(magpie_${name} PRIVATE ${MAGPIE_WARNINGS})
  target_link_libraries(magpie_${name} PUBLIC ${arg_PUBLIC} PRIVATE ${arg_PRIVATE})
endfunction()

# Lets the target's sources #include "<file's name>.inc", which is the text file as a string literal.
function(magpie_embed target)
  foreach(file IN LISTS ARGN)
    get_filename_component(name ${file} NAME)
    file(READ ${file} text)
    file(CONFIGURE OUTPUT embedded/${name}.inc CONTENT "R\"embedded(@text@)embedded\"" @ONLY)
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${file})
  endforeach()
  target_include_directories(${target} PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/embedded)
endfunction()

# Adds every folder that matches one of the patterns and has a CMakeLists.txt.
function(magpie_add_folders)
  list(TRANSFORM ARGN APPEND /CMakeLists.txt OUTPUT_VARIABLE patterns)
  file(GLOB lists CONFIGURE_DEPENDS ${patterns})
  foreach(list_file IN LISTS lists)
    get_filename_component(folder ${list_file} DIRECTORY)
    add_subdirectory(${folder})
  endforeach()
endfunction()

if(CMAKE_CROSSCOMPILING)
  magpie_add_folders(firmware/* coordinator-free-sink)
  return()
endif()

find_package(Threads REQUIRED)
find_package(fmt REQUIRED)
magpie_add_folders(firmware/* coordinator-free-sink proto node/* harness/* harness/*/*)
add_subdirectory(deploy)

if(MAGPIE_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
