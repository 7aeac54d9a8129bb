find_package(OpenSSL REQUIRED)
magpie_library(deploy PUBLIC magpie_text PRIVATE magpie_campaign magpie_protocols magpie_run OpenSSL::Crypto xxhash)

cmake_host_system_information(RESULT system QUERY DISTRIB_ID)
cmake_host_system_information(RESULT release QUERY DISTRIB_VERSION_ID)
target_compile_definitions(magpie_deploy PRIVATE MAGPIE_BUILT_ON="${system}:${release}")

# The templates and dashboards are compiled in, so that the program works wherever it is copied.
file(GLOB templates CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}
     ${PROJECT_SOURCE_DIR}/deploy/compose/* ${PROJECT_SOURCE_DIR}/deploy/image/*
     ${PROJECT_SOURCE_DIR}/deploy/kubernetes/* ${PROJECT_SOURCE_DIR}/deploy/slurm/*
     ${PROJECT_SOURCE_DIR}/dashboards/*.json ${PROJECT_SOURCE_DIR}/dashboards/alerts.yaml
     ${PROJECT_SOURCE_DIR}/dashboards/provisioning/*/*.yaml)
set(table "")
foreach(name IN LISTS templates)
  file(READ ${PROJECT_SOURCE_DIR}/${name} contents)
  string(APPEND table "{\"${name}\", R\"embedded(${contents})embedded\"},\n")
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/${name})
endforeach()
file(CONFIGURE OUTPUT embedded_files.inc CONTENT "@table@" @ONLY)
target_include_directories(magpie_deploy PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
