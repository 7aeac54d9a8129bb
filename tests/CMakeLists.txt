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
  if(MAGPIE_SANITIZE AND NOT arg_LABEL STREQUAL unit)
    set_target_properties(test_${name} PROPERTIES EXCLUDE_FROM_ALL ON)
    return()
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
