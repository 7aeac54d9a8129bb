magpie_library(faults PUBLIC magpie_checker)
