magpie_library(checker PUBLIC magpie_medium PRIVATE fmt::fmt)
