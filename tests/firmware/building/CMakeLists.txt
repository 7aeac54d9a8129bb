magpie_test(building LINK magpie_building magpie_sink)
