if(MAGPIE_SANITIZE)
  return()
endif()

# Debian's own Python, which is the one that sees Debian's modules.
foreach(name launch_files slurm containers kubernetes package)
  add_test(NAME Deploy.${name} COMMAND /usr/bin/python3 -B ${CMAKE_CURRENT_SOURCE_DIR}/${name}_test.py)
  set_tests_properties(Deploy.${name} PROPERTIES LABELS system TIMEOUT 600 SKIP_RETURN_CODE 77
                                                 ENVIRONMENT MAGPIE_BUILD=${CMAKE_BINARY_DIR})
endforeach()
# It may first have to install its control plane.
set_tests_properties(Deploy.kubernetes PROPERTIES TIMEOUT 1200)
