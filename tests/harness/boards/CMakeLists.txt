magpie_test(board LINK magpie_board magpie_protocols fmt::fmt)
