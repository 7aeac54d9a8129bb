# Its CMake package file would also ask for the push gateway's curl.
find_library(PROMETHEUS_CORE_LIBRARY prometheus-cpp-core REQUIRED)
find_library(PROMETHEUS_PULL_LIBRARY prometheus-cpp-pull REQUIRED)
magpie_library(metrics PUBLIC magpie_run PRIVATE fmt::fmt ${PROMETHEUS_PULL_LIBRARY} ${PROMETHEUS_CORE_LIBRARY})
target_compile_definitions(magpie_metrics PRIVATE MAGPIE_VERSION="${PROJECT_VERSION}")
