magpie_node_tests(metrics)
