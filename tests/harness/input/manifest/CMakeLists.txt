magpie_test(manifest LINK magpie_manifest)
