magpie_test(manifest LINK magpie_models magpie_protocols)
