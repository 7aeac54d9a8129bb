# Built only on request.
add_executable(observer_cost EXCLUDE_FROM_ALL observer_cost.cpp)
target_compile_options(observer_cost PRIVATE ${MAGPIE_WARNINGS})
target_link_libraries(observer_cost PRIVATE magpie_capture magpie_metrics magpie_report)
target_include_directories(observer_cost PRIVATE ${PROJECT_SOURCE_DIR}/tests)
