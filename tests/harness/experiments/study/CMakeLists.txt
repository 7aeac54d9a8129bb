find_package(nlohmann_json REQUIRED)
magpie_test(study LABEL system LINK magpie_study nlohmann_json::nlohmann_json)
add_dependencies(test_study magpie)
