# Four nodes broadcast ten times each, in turn, with a range of 250 m. They stand at
# 0, 120, 240 and 380 m, and the last drives away after the fifth round.
# usage: ns line.tcl old|new TRACE
lassign $argv format path
LL set delay_ 0
set ns [new Simulator]
if {$format eq "new"} {$ns use-newtrace}
set trace [open $path w]
$ns trace-all $trace
set topography [new Topography]
$topography load_flatgrid 5000 100
create-god 4
$ns node-config -adhocRouting DumbAgent -llType LL -macType Mac/802_11 -phyType Phy/WirelessPhy \
    -ifqType Queue/DropTail/PriQueue -ifqLen 10 -antType Antenna/OmniAntenna -propType Propagation/TwoRayGround \
    -channel [new Channel/WirelessChannel] -topoInstance $topography -agentTrace ON -routerTrace ON -macTrace ON
foreach x {10 130 250 390} {
    set node [$ns node]
    $node set X_ $x
    $node set Y_ 10
    $ns at 0 "$node setdest $x 10 0"
    set agent [new Agent/PBC]
    $ns attach-agent $node $agent
    $agent set payloadSize 100
    for {set round 0} {$round < 10} {incr round} {$ns at [expr {$round + 0.1 + $x / 1000.0}] "$agent singleBroadcast"}
}
$ns at 4.6 "$node setdest 900 10 2000"
$ns at 10 "$ns flush-trace; close $trace; exit 0"
$ns run
