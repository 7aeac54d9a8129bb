magpie_test(shard THREADS LINK magpie_shard)
