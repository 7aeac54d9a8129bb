magpie_library(collect PUBLIC magpie_board magpie_results PRIVATE fmt::fmt)
