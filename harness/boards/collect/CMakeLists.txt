find_package(nlohmann_json REQUIRED)
find_package(SQLite3 REQUIRED)
find_library(MOSQUITTO_LIBRARY mosquitto REQUIRED)
magpie_library(collect PUBLIC magpie_board magpie_results
               PRIVATE fmt::fmt nlohmann_json::nlohmann_json SQLite::SQLite3 ${MOSQUITTO_LIBRARY} Threads::Threads)
