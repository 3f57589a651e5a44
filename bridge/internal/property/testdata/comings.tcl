$ns_ at 0.0 "$g(0) start"
$ns_ at 0.6 "$g(1) start"
$ns_ at 2.0 "$g(0) stop"
$ns_ at 2.0 "$g(1) stop"
