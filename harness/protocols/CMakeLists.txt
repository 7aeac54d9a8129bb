magpie_library(protocols PUBLIC magpie_checker)
