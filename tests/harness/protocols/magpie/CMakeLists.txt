magpie_test(magpie LINK magpie_magpie magpie_protocols)
