magpie_test(node LINK magpie_node)
