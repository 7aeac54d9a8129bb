magpie_test(medium LINK magpie_protocols)
