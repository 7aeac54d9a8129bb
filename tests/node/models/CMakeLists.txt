magpie_test(models LINK magpie_models)
