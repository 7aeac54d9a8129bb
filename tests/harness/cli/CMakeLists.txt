magpie_test(cli LABEL system)
if(TARGET test_cli)
  add_dependencies(test_cli magpie)
endif()
