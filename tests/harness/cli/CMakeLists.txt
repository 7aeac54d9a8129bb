magpie_test(cli LABEL system)
add_dependencies(test_cli magpie)
