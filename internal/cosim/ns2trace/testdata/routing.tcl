# Six nodes stand in a chain, 200 m apart, with a range of 250 m. Node 6 stands by node 2, and takes over when
# that drives away at 45 s. Node 7 is out of reach. The agents' own counts are printed as: count FLOW COLUMN VALUE
# usage: ns routing.tcl AODV|AOMDV|DSDV|DSR old|new LAYERS TRACE
lassign $argv routing format layers path
set ns [new Simulator]
if {$format eq "new"} {$ns use-newtrace}
set trace [open $path w]
$ns trace-all $trace
set topography [new Topography]
$topography load_flatgrid 5000 5000
create-god 8
proc traced {layer} {expr {$layer in $::layers ? "ON" : "OFF"}}
$ns node-config -adhocRouting $routing -llType LL -macType Mac/802_11 -phyType Phy/WirelessPhy \
    -ifqType [expr {$routing eq "DSR" ? "CMUPriQueue" : "Queue/DropTail/PriQueue"}] -ifqLen 50 \
    -antType Antenna/OmniAntenna -propType Propagation/TwoRayGround -channel [new Channel/WirelessChannel] \
    -topoInstance $topography -agentTrace [traced AGT] -routerTrace [traced RTR] -macTrace [traced MAC]
foreach {x y} {10 10  210 10  410 10  610 10  810 10  1010 10  410 60  4000 10} {
    set node [$ns node]
    $node set X_ $x
    $node set Y_ $y
    lappend nodes $node
}
$ns at 45 "[lindex $nodes 2] setdest 410 4000 500"

proc connect {from source to sink} {
    $::ns attach-agent [lindex $::nodes $from] $source
    $::ns attach-agent [lindex $::nodes $to] $sink
    $::ns connect $source $sink
}

# A datagram carries its flow and its time, and its receiver sums the delays.
proc datagram {agent flow} {
    incr ::sent($flow)
    $agent send 512 "$flow [$::ns now]"
    if {[$::ns now] < 55} {$::ns at [expr {[$::ns now] + 0.25}] "datagram $agent $flow"}
}
Agent/UDP instproc process_data {bytes data} {
    lassign $data flow time
    incr ::received($flow)
    set ::delay($flow) [expr {$::delay($flow) + [$::ns now] - $time}]
}
foreach {from to start} {0 4 40  5 4 40.1  1 7 40.2} {
    set flow $from-$to-udp
    set received($flow) 0
    set delay($flow) 0
    connect $from [set udp [new Agent/UDP]] $to [new Agent/UDP]
    $ns at $start "datagram $udp $flow"
}

connect 5 [set udp [new Agent/UDP]] 3 [set monitor [new Agent/LossMonitor]]
set cbr [new Application/Traffic/CBR]
$cbr attach-agent $udp
$cbr set packetSize_ 200
$cbr set interval_ 0.2
$cbr set maxpkts_ 70
$ns at 41 "$cbr start"

connect 3 [set tcp [new Agent/TCP]] 0 [set sink [new Agent/TCPSink]]
$ns at 43 "$tcp advanceby 150"

proc finish {} {
    foreach flow [array names ::sent] {
        puts "count $flow sent $::sent($flow)"
        puts "count $flow received $::received($flow)"
        if {$::received($flow)} {puts "count $flow delay_mean_ms [expr {1000 * $::delay($flow) / $::received($flow)}]"}
    }
    puts "count 5-3-udp sent 70"
    puts "count 5-3-udp received [$::monitor set npkts_]"
    puts "count 5-3-udp received_bytes [expr {200 * [$::monitor set npkts_]}]"
    # The agent's count of packets would include each SYN.
    puts "count 3-0-tcp sent [expr {[$::tcp set ndatabytes_] / 1000}]"
    puts "count 3-0-tcp received_bytes [expr {1000 * [$::tcp set ack_]}]"
    puts "count 0-3-tcp-ack received [$::tcp set nackpack_]"
    $::ns flush-trace
    close $::trace
    exit 0
}
$ns at 100 finish
$ns run
