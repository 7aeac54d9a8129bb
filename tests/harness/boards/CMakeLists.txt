magpie_test(board LINK magpie_board fmt::fmt)
