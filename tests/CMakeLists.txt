find_package(GTest REQUIRED)
include(GoogleTest)
add_custom_target(sanitized_tests)

# GoogleTest's headers take longer to compile than most tests do.
file(CONFIGURE OUTPUT test_headers.cpp CONTENT "")
add_library(test_headers OBJECT ${CMAKE_CURRENT_BINARY_DIR}/test_headers.cpp)
target_compile_options(test_headers PRIVATE ${MAGPIE_WARNINGS} -O0)
target_link_libraries(test_headers PRIVATE GTest::gmock GTest::gtest_main)
target_precompile_headers(test_headers PRIVATE <algorithm> <chrono> <filesystem> <fstream> <functional> <gmock/gmock.h>)
set_target_properties(test_headers PROPERTIES EXPORT_COMPILE_COMMANDS OFF)

# Makes this folder's sources the test program test_<name>. LABEL is `unit` (the default; these also
# run under AddressSanitizer) or `system` (long emulations and other processes). With THREADS, they run
# under ThreadSanitizer too.
function(magpie_test name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "THREADS" "LABEL" "LINK")
  if(NOT arg_LABEL)
    set(arg_LABEL unit)
  endif()
  file(GLOB sources CONFIGURE_DEPENDS *.cpp)
  add_executable(test_${name} ${sources})
  target_compile_options(test_${name} PRIVATE ${MAGPIE_WARNINGS} -O0)
  target_include_directories(test_${name} PRIVATE ${PROJECT_SOURCE_DIR}/tests)
  target_compile_definitions(test_${name} PRIVATE MAGPIE_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
                                                  MAGPIE_BINARY="${CMAKE_BINARY_DIR}/bin/magpie")
  target_link_libraries(test_${name} PRIVATE ${arg_LINK} GTest::gmock GTest::gtest_main)
  # gRPC's definitions would not fit the precompiled headers.
  if(NOT magpie_proto IN_LIST arg_LINK)
    target_precompile_headers(test_${name} REUSE_FROM test_headers)
  endif()
  if(MAGPIE_SANITIZE)
    if(NOT arg_LABEL STREQUAL unit OR (MAGPIE_SANITIZE STREQUAL thread AND NOT arg_THREADS))
      set_target_properties(test_${name} PROPERTIES EXCLUDE_FROM_ALL ON)
      return()
    endif()
    add_dependencies(sanitized_tests test_${name})
  endif()
  gtest_discover_tests(test_${name} DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60
                       PROPERTIES LABELS ${arg_LABEL} TIMEOUT 600)
endfunction()

# Makes each *_test.js in this folder a system test under Node.js. PACKAGES is a package.json with
# exact versions, whose packages are installed into the build folder first.
function(magpie_node_tests name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "PACKAGES" "")
  if(MAGPIE_SANITIZE)
    return()
  endif()
  if(arg_PACKAGES)
    configure_file(${arg_PACKAGES} package.json COPYONLY)
    add_test(NAME ${name}.packages COMMAND npm install --prefer-offline --ignore-scripts --no-audit --no-fund)
    set_tests_properties(${name}.packages PROPERTIES LABELS system TIMEOUT 300 FIXTURES_SETUP ${name})
  endif()
  file(GLOB scripts CONFIGURE_DEPENDS *_test.js)
  foreach(script IN LISTS scripts)
    get_filename_component(topic ${script} NAME_WE)
    add_test(NAME ${name}.${topic} COMMAND node ${script})
    set_tests_properties(${name}.${topic} PROPERTIES LABELS system TIMEOUT 600 FIXTURES_REQUIRED ${name}
      ENVIRONMENT "MAGPIE=${CMAKE_BINARY_DIR}/bin/magpie;NODE_PATH=${CMAKE_CURRENT_BINARY_DIR}/node_modules")
  endforeach()
endfunction()

magpie_add_folders(* */* */*/*)
