if(MAGPIE_SANITIZE)
  return()
endif()

add_test(NAME Dev.install COMMAND /usr/bin/python3 -B ${CMAKE_CURRENT_SOURCE_DIR}/install_test.py)
set_tests_properties(Dev.install PROPERTIES LABELS system TIMEOUT 300 SKIP_RETURN_CODE 77)
