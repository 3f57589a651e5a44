# Carries the bridge's broadcasts over ns-2's Mac/802_11Ext and Phy/WirelessPhyExt.
# It follows wire.tcl. Numbers after wire:: commands are field numbers of cosim.proto.
#
# A radio is an ns-2 node, which serves one vehicle after another; radios are
# numbered as ns-2 numbers its nodes, and arrays are indexed by that number.

# ns-2 wants positions inside a topography that begins at 0.
set origin 5e8
set farEast 9.9e8
# The time that a frame gets to reach its last receiver, in ns: 15 km.
set flightNs 50000
set packets 0
set lastWord 0
set heard ""
set flights {}
set spare {}
set progress ""

proc nowNs {} {expr {round([$::ns now] * 1e9)}}

proc atNs {time command} {$::ns at [expr {max($time / 1e9, [$::ns now])}] [list guarded $command]}

proc guarded {command} {
    if {[catch {uplevel #0 $command} cause]} {
        puts stderr $::errorInfo
        catch {wire::send [wire::bytes 1 [wire::bytes 1 [encoding convertto utf-8 $cause]]]}
        exit 1
    }
}

# Shows the bridge that a slow simulation is not hung.
proc keepAlive {} {
    if {[clock milliseconds] - $::lastWord < 250} return
    set ::lastWord [clock milliseconds]
    wire::send [wire::bytes 3]
}

# The handler of the channel that takes ns-2's trace, in place of a file.
proc capture {operation channel args} {
    switch $operation {
        initialize {return {initialize finalize watch write}}
        write {
            append ::heard [lindex $args 0]
            return [string length [lindex $args 0]]
        }
    }
}

proc configure {setup} {
    global ns option access channel topography trace
    foreach entry [wire::all $setup 15] {
        set entry [wire::decode $entry]
        set option([wire::one $entry 1]) [wire::one $entry 2]
    }
    set access [wire::decode [wire::one $setup 14]]
    $::defaultRNG seed [expr {[wire::one $setup 1] % 2147483646 + 1}]

    foreach {name value} [list CWMin_ [wire::one $access 2] CWMax_ [wire::one $access 3] \
            SlotTime_ [expr {[wire::one $access 4] / 1e9}] SIFS_ 32e-6 HeaderDuration_ 40e-6 SymbolDuration_ 8e-6] {
        Mac/802_11Ext set $name $value
    }
    # The PHY may change to a stronger frame for this long, which is the time to detect a preamble.
    Phy/WirelessPhyExt set HeaderDuration_ 4e-6
    LL set delay_ 0
    foreach class {Phy/WirelessPhyExt Propagation/Nakagami Propagation/Shadowing} {
        foreach key [array names option "$class *"] {$class set [lindex $key 1] $option($key)}
    }
    remove-all-packet-headers
    add-packet-header Flags NV IP LL Mac ARP PBC

    set ns [new Simulator]
    set trace [chan create write capture]
    fconfigure $trace -translation binary -buffersize 65536
    $ns trace-all $trace
    set topography [new Topography]
    $topography load_flatgrid 1000 1000 1000000
    create-god 1
    if {[info exists {option(Propagation/Shadowing std_db_)}]} {
        set law [new Propagation/Shadowing]
        $law seed raw [expr {[$::defaultRNG integer 2147483646] + 1}]
    } else {
        Propagation/Nakagami set use_nakagami_dist_ [expr {[wire::one $setup 7] > 0 ? "true" : "false"}]
        set law [new Propagation/Nakagami]
    }
    $ns node-config -adhocRouting DumbAgent -llType LL -macType Mac/802_11Ext -phyType Phy/WirelessPhyExt \
        -ifqType Queue/DropTail/PriQueue -ifqLen 10 -antType Antenna/OmniAntenna -propInstance $law \
        -channel [new Channel/WirelessChannel] -topoInstance $topography \
        -agentTrace OFF -routerTrace OFF -macTrace OFF -phyTrace OFF -movementTrace OFF
}

# A Gate stands between a MAC and its PHY, and calls back just before each frame goes on the air.
Class Gate -superclass Trace/Hop
Gate instproc handle {args} {guarded [list transmit [$self set radio]]}

proc newRadio {group} {
    global ns option
    # The power monitor copies the noise and the threshold of carrier sense when it is made.
    Phy/WirelessPhyExt set noise_floor_ $option(noise $group)
    Phy/WirelessPhyExt set CSThresh_ $option(sense $group)
    set node [$ns node]
    set r [$node id]
    $node nodeid $r
    $node random-motion 0
    # The channel keeps its nodes sorted from west to east, and puts a new one last.
    $node set X_ $::farEast
    set phy [$node set netif_(0)]
    set mac [$node set mac_(0)]
    # From then on the PHY's noise floor is a least total power, which gives it a sensitivity.
    $phy set noise_floor_ $option(floor $group)
    $phy set CSThresh_ [expr {max($option(sense $group), $option(floor $group) * 1.000001)}]

    set antenna [new Antenna/OmniAntenna]
    $phy antenna $antenna
    set gate [new Gate]
    $gate set radio $r
    $gate set callback_ 1
    $gate target $phy
    $mac down-target $gate
    $mac up-target [$node mobility-trace Recv MAC]
    set agent [new Agent/PBC]
    $ns attach-agent $node $agent
    $agent target [$node set ll_(0)]

    array set ::part [list $r,node $node $r,phy $phy $r,antenna $antenna $r,agent $agent $r,group $group]
    set ::queue($r) {}
    setGain $r 0
    return $r
}

# A radio without gain neither hears nor is heard.
proc setGain {r gain} {
    $::part($r,antenna) set Gt_ $gain
    $::part($r,antenna) set Gr_ $gain
}

proc arrive {number group} {
    global spare
    set r ""
    foreach candidate $spare {
        if {$::part($candidate,group) == $group && ![info exists ::loaded($candidate)]
                && [nowNs] - $::since($candidate) > 20000000} {
            set r $candidate
            set spare [lsearch -all -inline -not -exact $spare $r]
            break
        }
    }
    if {$r eq ""} {set r [newRadio $group]}
    set ::radio($number) $r
    set ::owner($r) $number
    set ::ownerBytes($r) [wire::varint $number]
    keepAlive
}

proc leave {number} {
    set r $::radio($number)
    unset ::radio($number) ::owner($r) ::ownerBytes($r)
    setGain $r 0
    set ::queue($r) {}
    set ::since($r) [nowNs]
    lappend ::spare $r
}

# Setting a position would break the channel's order, so a node rushes to its
# place, and takes up its course a nanosecond later.
proc rush {motions} {
    foreach {r x y vx vy} $motions {$::part($r,node) setdest $x $y 1e20}
    atNs [expr {[nowNs] + 1}] [list steer $motions]
}

proc steer {motions} {
    foreach {r x y vx vy} $motions {
        set speed [expr {hypot($vx, $vy)}]
        set seconds [expr {$speed > 0 ? 1e8 / $speed : 0}]
        $::part($r,node) setdest [expr {$x + $vx * $seconds}] [expr {$y + $vy * $seconds}] $speed
        setGain $r $::option(gain $::part($r,group))
    }
}

# Messages wait here, since ns-2's queue knows no lifetime. One at a time is loaded into ns-2.
proc enqueue {r message} {
    expire $r
    if {[llength $::queue($r)] + [info exists ::loaded($r)] >= [wire::one $::access 6]} {
        giveUp $message
        return
    }
    lappend ::queue($r) $message
    feed $r
}

proc giveUp {message} {append ::progress [wire::integer 4 [wire::one $message 1]]}

proc expired {message} {expr {[nowNs] - [wire::one $message 2] > [wire::one $::access 7]}}

proc expire {r} {
    global queue
    while {[llength $queue($r)] && [expired [lindex $queue($r) 0]]} {
        set queue($r) [lassign $queue($r) message]
        giveUp $message
    }
}

# ns-2 has four rates, each with its threshold. A frame takes the threshold that
# the bridge chose for its rate, and the size that gives it its true airtime.
proc feed {r} {
    global queue
    expire $r
    if {[info exists ::loaded($r)] || ![llength $queue($r)]} return
    set queue($r) [lassign $queue($r) message]
    set rate [wire::one $message 6]
    set symbols [expr {int(ceil((22 + 8 * [wire::one $message 5]) / (8.0 * $rate)))}]
    set scheme [expr {int($::option(scheme [format %g $rate]))}]
    set agent $::part($r,agent)
    $agent set modulationScheme $scheme
    $agent set payloadSize [expr {($symbols * (24 << $scheme) - 22) / 8 - 28}]
    set ::loaded($r) [list $::packets $message [expr {40000 + 8000 * $symbols}]]
    incr ::packets
    $agent singleBroadcast
}

# Gives up a loaded message, and returns the next if that has the same size and rate.
proc replace {r message} {
    global queue
    giveUp $message
    expire $r
    set next [lindex $queue($r) 0]
    if {$next eq "" || [wire::one $next 5] != [wire::one $message 5] || [wire::one $next 6] != [wire::one $message 6]} return
    set queue($r) [lrange $queue($r) 1 end]
    return $next
}

# ns-2 cannot take a frame back. If its message has expired, it carries the next, or goes out without power.
proc transmit {r} {
    lassign $::loaded($r) packet message airtime
    unset ::loaded($r)
    if {[expired $message] && [set message [replace $r $message]] eq ""} {
        $::part($r,phy) set Pt_ 0
        feed $r
        return
    }
    set offset $::option(offset [format %g [wire::one $message 6]])
    set dbm [expr {$::option(scale) * ([wire::one $message 7] - $offset)}]
    $::part($r,phy) set Pt_ [expr {10 ** ($dbm / 10.0) / 1000}]
    if {![info exists ::owner($r)]} return
    set start [expr {max([nowNs], [wire::one $message 2])}]
    append ::progress [wire::bytes 2 [wire::integer 1 $packet] [wire::integer 2 [wire::one $message 1]] \
        [wire::integer 3 $::owner($r)] [wire::integer 4 $start] [wire::integer 5 [expr {$start + $airtime}]] \
        [wire::integer 6 [wire::one $message 5]] [wire::double 7 [wire::one $message 6]] [wire::double 8 [wire::one $message 7]]]
    giveUp $message
    lappend ::flights $packet [expr {$start + $airtime + $::flightNs}]
    set ::receivers($packet) ""
    feed $r
    keepAlive
}

# Reports the frames that have passed every receiver.
proc land {now} {
    global receivers ownerBytes flights
    flush $::trace
    foreach line [split $::heard \n] {
        if {[scan $line {r %*s _%d_ MAC %*s %d} r packet] == 2 && [info exists ownerBytes($r)]
                && [info exists receivers($packet)]} {
            append receivers($packet) $ownerBytes($r)
        }
    }
    set ::heard ""
    set flying {}
    foreach {packet due} $flights {
        if {$due > $now} {
            lappend flying $packet $due
            continue
        }
        append ::progress [wire::bytes 3 [wire::integer 1 $packet] [wire::bytes 2 $receivers($packet)]]
        unset receivers($packet)
    }
    set flights $flying
}

proc locate {} {
    foreach {number r} [array get ::radio] {
        set node $::part($r,node)
        $node log-movement
        append ::progress [wire::bytes 7 [wire::integer 1 $number] \
            [wire::double 2 [expr {[$node set X_] - $::origin}]] [wire::double 3 [expr {[$node set Y_] - $::origin}]]]
    }
}

proc answer {until wantsPositions} {
    land $until
    if {$wantsPositions} locate
    wire::send [wire::bytes 5 [wire::integer 1 $until] $::progress]
    set ::progress ""
    serve
}

# Takes the next grant, and schedules its events and its end.
proc serve {} {
    set request [wire::receive]
    if {![dict exists $request 4]} {exit [dict exists $request 1]}
    set ::lastWord [clock milliseconds]
    set grant [wire::decode [wire::one $request 4]]
    foreach number [wire::packed $grant 2] {leave $number}
    foreach arrival [wire::all $grant 3] {
        set arrival [wire::decode $arrival]
        arrive [wire::one $arrival 1] [wire::one $arrival 2]
    }
    set motions {}
    foreach motion [wire::all $grant 4] {
        set m [wire::decode $motion]
        lappend motions $::radio([wire::one $m 1]) [expr {$::origin + [wire::one $m 2]}] \
            [expr {$::origin + [wire::one $m 3]}] [wire::one $m 4] [wire::one $m 5]
    }
    if {[llength $motions]} {rush $motions}
    set earliest [expr {[nowNs] + 1}]
    foreach message [wire::all $grant 5] {
        set m [wire::decode $message]
        atNs [expr {max($earliest, [wire::one $m 2])}] [list enqueue $::radio([wire::one $m 3]) $m]
    }
    set until [wire::one $grant 1]
    atNs $until [list answer $until [wire::one $grant 6]]
}

wire::connect $env(V2XBRIDGE_ADDRESS)
guarded {
    # Version 1, with MOBILITY and BROADCAST.
    wire::send [wire::bytes 2 [wire::integer 1 1] [wire::bytes 2 ns-2] [wire::integer 3 2] [wire::integer 3 3]]
    configure [wire::decode [wire::one [wire::receive] 3 ""]]
    wire::send [wire::bytes 4]
    atNs 0 serve
}
$ns run
