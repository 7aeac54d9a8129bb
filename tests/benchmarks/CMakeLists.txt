# Built only on request: `./dev benchmark`.
add_custom_target(benchmarks DEPENDS magpie firmware)

function(magpie_benchmark name)
  add_executable(${name} EXCLUDE_FROM_ALL ${name}.cpp)
  target_compile_options(${name} PRIVATE ${MAGPIE_WARNINGS})
  target_link_libraries(${name} PRIVATE ${ARGN})
  add_dependencies(benchmarks ${name})
endfunction()

magpie_benchmark(slow_link)

foreach(module core energy network mobility propagation spectrum lr-wpan)
  find_library(NS3_${module} ns3-${module})
  if(NOT NS3_${module})
    return()
  endif()
  list(APPEND ns3_libraries ${NS3_${module}})
endforeach()
magpie_benchmark(ns3_radio ${ns3_libraries})
magpie_benchmark(ns3_confirmed ${ns3_libraries})
