magpie_test(text LINK magpie_text)
