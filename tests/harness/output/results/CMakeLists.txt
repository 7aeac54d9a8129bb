find_package(nlohmann_json REQUIRED)
magpie_test(results LABEL system LINK magpie_results nlohmann_json::nlohmann_json)
add_dependencies(test_results magpie)
magpie_node_tests(results)
