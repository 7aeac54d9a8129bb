find_package(nlohmann_json REQUIRED)
magpie_test(emulation LABEL system LINK magpie_campaign nlohmann_json::nlohmann_json)
