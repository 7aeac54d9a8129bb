magpie_test(checker LINK magpie_checker)
