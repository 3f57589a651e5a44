# Prints where ns-2 has each node of a movement file: ns replay.tcl FILE NODES WIDTH HEIGHT TIME...
set times [lassign $argv file nodes width height]
set ns_ [new Simulator]
$ns_ trace-all [open /dev/null w]
set topography [new Topography]
$topography load_flatgrid $width $height
set god_ [create-god $nodes]
$ns_ node-config -adhocRouting DumbAgent -llType LL -macType Mac/802_11 -ifqType Queue/DropTail -ifqLen 1 \
    -antType Antenna/OmniAntenna -propType Propagation/FreeSpace -phyType Phy/WirelessPhy \
    -channel [new Channel/WirelessChannel] -topoInstance $topography \
    -agentTrace OFF -routerTrace OFF -macTrace OFF -movementTrace OFF
for {set n 0} {$n < $nodes} {incr n} {
    set node_($n) [$ns_ node]
    $node_($n) random-motion 0
}
source $file

proc report {time} {
    global node_ nodes
    for {set n 0} {$n < $nodes} {incr n} {
        $node_($n) log-movement ;# brings X_ and Y_ up to date
        puts "at $time $n [$node_($n) set X_] [$node_($n) set Y_]"
    }
}
foreach time $times {
    $ns_ at $time "report $time"
}
$ns_ at [lindex $times end] "exit 0"
$ns_ run
