magpie_test(capture LABEL system LINK magpie_building magpie_capture)
magpie_node_tests(capture)
