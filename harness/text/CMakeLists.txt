find_package(yaml-cpp REQUIRED)
magpie_library(text PUBLIC fmt::fmt PRIVATE yaml-cpp)
