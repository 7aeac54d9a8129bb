magpie_test(report LINK magpie_report fmt::fmt)
magpie_node_tests(report PACKAGES package.json)
