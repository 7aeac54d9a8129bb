magpie_test(baselines LINK magpie_baselines)
