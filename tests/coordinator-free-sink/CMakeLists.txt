magpie_test(sink LINK magpie_sink)
