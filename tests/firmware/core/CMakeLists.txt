magpie_test(core LINK magpie_core)
