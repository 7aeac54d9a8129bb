magpie_test(wire THREADS LINK magpie_cluster magpie_proto)
