$node_(0) set X_ 0
$node_(0) set Y_ 0
$node_(1) set X_ 200
$node_(1) set Y_ 0
$ns_ at 0.0 "$node_(0) setdest 300 0 20"
$ns_ at 0.5 "$node_(1) setdest 200 300 20"
$ns_ at 2.0 "$node_(1) setdest 0 0 20"
