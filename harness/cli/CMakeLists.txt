find_package(CLI11 REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(magpie ${sources})
target_compile_options(magpie PRIVATE ${MAGPIE_WARNINGS})
file(MAKE_DIRECTORY ${CMAKE_BINARY_DIR}/include/cli)
file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR} ${CMAKE_BINARY_DIR}/include/cli/cli SYMBOLIC)
target_include_directories(magpie PRIVATE ${CMAKE_BINARY_DIR}/include/cli)

# The command line sits on top, and may use every library of the harness but those that need Unicorn.
file(GLOB lists CONFIGURE_DEPENDS ../*/CMakeLists.txt)
list(FILTER lists EXCLUDE REGEX "/(chip|replay)/CMakeLists.txt$")
foreach(list_file IN LISTS lists)
  get_filename_component(folder ${list_file} DIRECTORY)
  get_filename_component(name ${folder} NAME)
  target_link_libraries(magpie PRIVATE $<TARGET_NAME_IF_EXISTS:magpie_${name}>)
endforeach()
target_link_libraries(magpie PRIVATE CLI11::CLI11)

# The one file with CLI11 in it. Parsing a command line needs no optimising, and compiles far sooner without.
set_source_files_properties(parser.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON COMPILE_OPTIONS -O0
                                                  COMPILE_DEFINITIONS MAGPIE_VERSION="${PROJECT_VERSION}")
