magpie_test(faults LINK magpie_protocols)
