magpie_test(checker LINK magpie_protocols)
