magpie_test(view LINK magpie_view)
magpie_node_tests(view PACKAGES ../output/report/package.json)
