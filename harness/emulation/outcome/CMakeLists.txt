find_package(nlohmann_json REQUIRED)
magpie_library(outcome PUBLIC magpie_faults nlohmann_json::nlohmann_json PRIVATE fmt::fmt)
