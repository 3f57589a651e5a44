# An ordinary ns-2 script, but for the two lines that name v2xbridge. It prints what it sees itself.
# usage: script.tcl ROUTING NODES SECONDS [CODE], where CODE runs just before the simulation
source $env(V2XBRIDGE_TCL)
lassign $argv routing count seconds code
set ns [new Simulator]
set trace [open out.tr w]
$ns trace-all $trace
set topography [new Topography]
$topography load_flatgrid 500 500
create-god $count
$ns node-config -adhocRouting $routing -llType LL -macType Mac/802_11 -phyType Phy/WirelessPhy \
    -ifqType [expr {$routing eq "DSR" ? "CMUPriQueue" : "Queue/DropTail/PriQueue"}] -ifqLen 50 \
    -antType Antenna/OmniAntenna -propType Propagation/TwoRayGround -channel [new Channel/WirelessChannel] \
    -topoInstance $topography -agentTrace ON -routerTrace ON -macTrace OFF
for {set i 0} {$i < $count} {incr i} {set node_($i) [$ns node]}
v2xbridge::mobility node_ -join {note joined} -leave {note left}

proc note {what node id} {puts "$what [$node id] $id [format %.3f [$::ns now]]"}

proc locate {} {
    foreach {i node} [array get ::node_] {
        $node log-movement
        puts "at $i [$::ns now] [$node set X_] [$node set Y_]"
    }
}

# flow sends ten packets a second from a time on.
set sinks {}
proc flow {from to start} {
    $::ns attach-agent $::node_($from) [set udp [new Agent/UDP]]
    $::ns attach-agent $::node_($to) [set sink [new Agent/LossMonitor]]
    $::ns connect $udp $sink
    set cbr [new Application/Traffic/CBR]
    $cbr attach-agent $udp
    $cbr set packetSize_ 200
    $cbr set interval_ 0.1
    $::ns at $start "$cbr start"
    lappend ::sinks $sink
}

# beacons makes each node broadcast ten times a second, one after another.
set heard 0
Agent/MessagePassing instproc recv {args} {incr ::heard}
proc beacon {agent} {
    $agent sendto 100 beacon -1 42
    $::ns after 0.1 "beacon $agent"
}
proc beacons {} {
    foreach {i node} [array get ::node_] {
        $node attach [set agent [new Agent/MessagePassing]] 42
        $::ns at [expr {0.001 + 0.002 * $i}] "beacon $agent"
    }
}

proc finish {} {
    puts "received [tcl::mathop::+ {*}[lmap sink $::sinks {$sink set npkts_}]]"
    puts "heard $::heard"
    close $::trace
    exit 0
}
$ns at $seconds finish
eval $code
$ns run
