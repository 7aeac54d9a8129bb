magpie_test(manifest LINK magpie_protocols)
