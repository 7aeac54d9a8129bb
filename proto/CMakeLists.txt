find_package(PkgConfig REQUIRED)
pkg_check_modules(GRPC REQUIRED IMPORTED_TARGET GLOBAL grpc++ protobuf)
find_program(PROTOC protoc REQUIRED)
find_program(GRPC_CPP_PLUGIN grpc_cpp_plugin REQUIRED)

set(generated_root ${CMAKE_CURRENT_BINARY_DIR}/generated)
set(generated ${generated_root}/proto)
file(MAKE_DIRECTORY ${generated})
set(sources ${generated}/devices.pb.cc ${generated}/medium.pb.cc ${generated}/medium.grpc.pb.cc)
add_custom_command(
  OUTPUT ${sources} ${generated}/devices.pb.h ${generated}/medium.pb.h ${generated}/medium.grpc.pb.h
  COMMAND ${PROTOC} --cpp_out=${generated} devices.proto medium.proto
  COMMAND ${PROTOC} --grpc_out=${generated} --plugin=protoc-gen-grpc=${GRPC_CPP_PLUGIN} medium.proto
  WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}
  DEPENDS devices.proto medium.proto)

set(port_sources ${generated}/firmware.pb.cc ${generated}/firmware.grpc.pb.cc)
add_custom_command(
  OUTPUT ${port_sources} ${generated}/firmware.pb.h ${generated}/firmware.grpc.pb.h
  COMMAND ${PROTOC} --cpp_out=${generated} --grpc_out=${generated} --plugin=protoc-gen-grpc=${GRPC_CPP_PLUGIN} firmware.proto
  WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}
  DEPENDS firmware.proto)
list(APPEND sources ${port_sources})

add_custom_target(proto_sources DEPENDS ${sources})
add_library(magpie_proto STATIC ${sources})
add_dependencies(magpie_proto proto_sources)
# Generated files reuse the names of their static tables.
set_target_properties(magpie_proto PROPERTIES UNITY_BUILD OFF EXPORT_COMPILE_COMMANDS OFF)
target_include_directories(magpie_proto SYSTEM PUBLIC ${generated_root})
target_compile_definitions(magpie_proto PUBLIC NDEBUG)
target_link_libraries(magpie_proto PUBLIC PkgConfig::GRPC)
