find_package(CLI11 REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(magpie ${sources})
target_compile_options(magpie PRIVATE ${MAGPIE_WARNINGS})
file(MAKE_DIRECTORY ${CMAKE_BINARY_DIR}/include/cli)
file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR} ${CMAKE_BINARY_DIR}/include/cli/cli SYMBOLIC)
target_include_directories(magpie PRIVATE ${CMAKE_BINARY_DIR}/include/cli)

target_link_libraries(magpie PRIVATE magpie_campaign magpie_capture magpie_cluster magpie_collect magpie_deploy magpie_metrics magpie_report magpie_study
                                     magpie_remote magpie_trace magpie_view CLI11::CLI11)

# The one file with CLI11 in it. Parsing a command line needs no optimising, and compiles far sooner without.
set_source_files_properties(parser.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON COMPILE_OPTIONS -O0
                                                  COMPILE_DEFINITIONS MAGPIE_VERSION="${PROJECT_VERSION}")
