find_package(nlohmann_json REQUIRED)
magpie_test(campaign LABEL system LINK magpie_campaign magpie_sink nlohmann_json::nlohmann_json)
add_dependencies(test_campaign magpie)
