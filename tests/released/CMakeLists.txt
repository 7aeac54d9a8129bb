if(MAGPIE_SANITIZE)
  return()
endif()

# A user's code for 0.1.0. The protocol gets what a file in harness/protocols gets; the program, only magpie_run.
add_library(released_protocol OBJECT programs/chatter.cpp)
target_link_libraries(released_protocol PRIVATE magpie_protocols $<TARGET_PROPERTY:magpie_protocols,LINK_LIBRARIES>)
target_compile_options(released_protocol PRIVATE ${MAGPIE_WARNINGS} -O0)
add_executable(released_program programs/from_code.cpp $<TARGET_OBJECTS:released_protocol>)
target_link_libraries(released_program PRIVATE magpie_run)
target_compile_options(released_program PRIVATE ${MAGPIE_WARNINGS} -O0)

find_package(nlohmann_json REQUIRED)
magpie_test(released LABEL system LINK magpie_run nlohmann_json::nlohmann_json)
add_dependencies(test_released magpie released_program)
