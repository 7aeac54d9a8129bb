magpie_test(network LABEL system LINK magpie_run)
