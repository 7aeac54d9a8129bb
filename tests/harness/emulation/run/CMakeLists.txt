magpie_test(run LABEL system LINK magpie_campaign)
