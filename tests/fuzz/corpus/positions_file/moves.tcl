$node_(0) set X_ 1.0
$node_(1) set Y_ 2.0
$node_(2) set Z_ 7.0
$ns_ at 0.0 "$node_(2) setdest 100 7 1"
$ns_ at 20.0 "$node_(2) setdest 20 17 2"
$ns_ at 21.0 "$node_(2) set X_ 8"
