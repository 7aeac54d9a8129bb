find_package(GTest REQUIRED)
include(GoogleTest)
add_custom_target(unit_tests)

# Makes this folder's sources the test program test_<name>. LABEL is `unit` (the default; these also
# run under the sanitizers) or `system` (whole emulations and other processes).
function(magpie_test name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "LABEL" "LINK")
  if(NOT arg_LABEL)
    set(arg_LABEL unit)
  endif()
  if(MAGPIE_SANITIZE AND NOT arg_LABEL STREQUAL unit)
    return()
  endif()
  file(GLOB sources CONFIGURE_DEPENDS *.cpp)
  add_executable(test_${name} ${sources})
  target_compile_options(test_${name} PRIVATE ${MAGPIE_WARNINGS} -O0)
  target_include_directories(test_${name} PRIVATE ${PROJECT_SOURCE_DIR}/tests)
  target_compile_definitions(test_${name} PRIVATE MAGPIE_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
                                                  MAGPIE_BINARY="${CMAKE_BINARY_DIR}/bin/magpie")
  target_link_libraries(test_${name} PRIVATE ${arg_LINK} GTest::gmock GTest::gtest_main)
  if(arg_LABEL STREQUAL unit)
    add_dependencies(unit_tests test_${name})
  endif()
  gtest_discover_tests(test_${name} DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60
                       PROPERTIES LABELS ${arg_LABEL} TIMEOUT 600)
endfunction()

magpie_add_folders(* */*)
