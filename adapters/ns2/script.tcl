# Gives a user's own ns-2 script the scenario's mobility. It follows wire.tcl, and speaks the messages
# of Program in cosim.proto. Numbers after wire:: commands are their field numbers.
#
# It leaves two files beside itself for the import of the trace: "trace" has the trace's path, and "places"
# has doubles: for each step its time in ns and a count, and so many times a node, its x and y, and whether it jumped.
package require Tcl 8.6
if {[llength [Simulator info instances]]} {error "source v2xbridge's file first, before \[new Simulator\]"}

namespace eval v2xbridge {
    variable folder [file dirname [info script]]
    variable places [open [file join $folder places] wb]
    variable far 1e9   ;# the side of the topography, in metres
    variable latest 0  ;# the last time for which the script has scheduled anything
    variable state setup
    variable turn ""   ;# warnings, and a failure
    variable warned {}
    variable paths {}  ;# of the files that the script has opened, by channel
    variable pools {}  ;# by group: its free nodes, those never used first
    variable offered {} ;# the nodes for any vehicles, in the order of their numbers
    variable node      ;# NODE,FIELD
    variable serving {} ;# the node of each present member
    variable hosts {}  ;# the script's other wireless nodes

    # mobility hands nodes to the scenario's vehicles as those depart. See docs/ns2-scripts.md.
    proc mobility {args} {
        variable pools
        variable node
        if {$::v2xbridge::state ne "setup"} {error "v2xbridge::mobility comes before \$ns run"}
        set nodes [set wireless [wirelessNodes]]
        if {[llength $args] % 2} {
            set args [lassign $args nodes]
            if {[uplevel 1 [list array exists $nodes]]} {set nodes [dict values [uplevel 1 [list array get $nodes]]]}
        }
        set options [dict merge {-group "" -join "" -leave ""} $args]
        if {[dict size $options] > 3} {error "usage: v2xbridge::mobility ?NODES? ?-group NAME? ?-join COMMAND? ?-leave COMMAND?"}
        if {![llength $nodes]} {error "v2xbridge::mobility got no nodes; call it after they are made"}
        foreach n $nodes {
            if {$n ni $wireless} {error "v2xbridge::mobility takes wireless nodes, or the name of an array of them; \"$n\" is neither"}
        }
        foreach n $wireless {
            if {$n ni $nodes} continue
            if {[info exists node($n,options)]} {error "v2xbridge::mobility was given node [$n id] twice"}
            array set node [list $n,options $options $n,id ""]
            dict lappend pools [dict get $options -group] $n
            if {[dict get $options -group] eq ""} {lappend ::v2xbridge::offered $n}
            $n random-motion 0
            $n proc setdest {args} {v2xbridge::warn "it calls setdest for nodes that the scenario moves; those calls are ignored"}
        }
    }

    # wirelessNodes returns them in the order of their numbers.
    proc wirelessNodes {{class Node/MobileNode}} {
        set all [concat [$class info instances] {*}[lmap subclass [$class info subclass] {wirelessNodes $subclass}]]
        lsort -command {apply {{a b} {expr {[$a id] - [$b id]}}}} $all
    }

    # setOff brings a node's position up to date, and aims it at the far corner. It may then be put anywhere,
    # whereas ns-2 would take it back to a destination that it seemed to have passed.
    proc setOff {n speed} {$n cmd setdest [expr {$::v2xbridge::far - 1}] [expr {$::v2xbridge::far - 1}] $speed}

    # park puts a node north of any map, and 100 km from the next.
    proc park {n} {
        setOff $n 0
        $n set Y_ [expr {2e7 + 1e5 * [$n id]}]
    }

    proc text {number value} {wire::bytes $number [encoding convertto utf-8 $value]}

    proc warn {message} {
        if {$message in $::v2xbridge::warned} return
        lappend ::v2xbridge::warned $message
        append ::v2xbridge::turn [text 10 $message]
    }

    proc answer {args} {
        wire::send [wire::bytes 12 [wire::integer 1 [expr {round([$::v2xbridge::ns now] * 1e9)}]] $::v2xbridge::turn {*}$args]
        set ::v2xbridge::turn ""
    }

    proc fail {cause} {
        answer [text 13 $cause]
        catch wire::receive
        leaveProcess 1
    }

    proc seed {} {
        # The first draws of both generators grow with a small seed.
        $::defaultRNG seed [expr {[wire::one $::v2xbridge::setup 1] * 2654435761 % 2147483646 + 1}]
        expr {srand([$::defaultRNG integer 2147483646] + 1)}
    }

    # start takes the first step before ns-2 runs any event.
    proc start {simulator} {
        variable ns $simulator
        variable state running
        variable node
        variable pools
        variable paths
        if {![dict size $pools]} {fail "it did not call v2xbridge::mobility before \$ns run"}
        if {![catch {dict get $paths [$ns set traceAllFile_]} path]} {
            set file [open [file join $::v2xbridge::folder trace] wb]
            puts -nonewline $file [encoding convertto $path]
            close $file
        }
        variable hosts [lmap n [wirelessNodes] {if {[info exists node($n,id)]} continue; set n}]
        foreach topography [Topography info instances] {$topography load_flatgrid 1000 1000 [expr {int($::v2xbridge::far / 1000)}]}
        foreach n [concat {*}[dict values $pools]] {park $n}
        seed
        set groups [lmap group [dict keys $pools] {text 1 $group}]
        set stop [expr {entier(ceil(min($::v2xbridge::latest, 1e6) * 1e9))}]
        answer [wire::bytes 11 {*}$groups [wire::integer 4 $stop] [wire::integer 5 [llength $::v2xbridge::offered]]]
        step
    }

    # stop tells the bridge that the script has come to its end.
    proc stop {} {
        if {$::v2xbridge::state ne "running"} return
        set ::v2xbridge::state over
        answer [wire::integer 3 1]
        wire::receive
    }

    # step takes a Step, and schedules its end.
    proc step {} {
        variable ns
        variable node
        variable serving
        set request [wire::receive]
        if {[dict exists $request 1]} {leaveProcess 1}
        if {![dict exists $request 14]} {
            set ::v2xbridge::state over
            $ns flush-trace
            $ns halt
            return
        }
        set step [wire::decode [wire::one $request 14]]
        set time [wire::one $step 1]
        set until [wire::one $step 2]
        foreach number [wire::packed $step 3] {
            if {[dict exists $serving $number]} {leave $number}
        }
        set joined [concat {*}[lmap member [wire::all $step 4] {take [wire::decode $member]}]]
        foreach motion [wire::all $step 5] {
            set m [wire::decode $motion]
            if {[dict exists $serving [wire::one $m 1]]} {
                set node([dict get $serving [wire::one $m 1]],course) [list $time {*}[lmap i {2 3 4 5} {wire::one $m $i}]]
            }
        }
        if {$until > $time + 1 || [dict size $step] > 2} {move $time $until $joined}
        $ns at [expr {max($until / 1e9, [$ns now])}] [list v2xbridge::conclude $until]
    }

    proc conclude {until} {
        answer [wire::integer 2 $until]
        step
    }

    # take returns the node for a member, or nothing if the script wants none.
    proc take {member} {
        variable node
        variable pools
        set id [encoding convertfrom utf-8 [wire::one $member 2 ""]]
        set group [encoding convertfrom utf-8 [wire::one $member 3 ""]]
        if {![dict exists $pools $group] && ![wire::one $member 5]} {set group ""}
        if {![dict exists $pools $group]} return
        set free [dict get $pools $group]
        set i [expr {max(0, [lsearch -exact [lmap n $free {set node($n,id)}] $id])}]
        if {$group eq "" && [dict exists $member 8]} {set i [lsearch -exact $free [lindex $::v2xbridge::offered [wire::one $member 8]]]}
        set n [lindex $free $i]
        set used [expr {$n ne "" && $node($n,id) ni [list "" $id]}]
        if {$n eq "" || $used && ![wire::one $::v2xbridge::setup 5]} {
            fail "too few nodes: none is left for \"$id\", which joins at [format %g [$::v2xbridge::ns now]] s;\
                give v2xbridge::mobility more nodes, or equip fewer vehicles"
        }
        if {$used} {warn "too few nodes for one each, so a node serves a new vehicle after its last has left"}
        dict set pools $group [lreplace $free $i $i]
        dict set ::v2xbridge::serving [wire::one $member 1] $n
        array set node [list $n,id $id $n,aim ""]
        return $n
    }

    proc leave {number} {
        set n [dict get $::v2xbridge::serving $number]
        tell $n -leave
        dict unset ::v2xbridge::serving $number
        dict lappend ::v2xbridge::pools [dict get $::v2xbridge::node($n,options) -group] $n
        park $n
    }

    proc tell {n option} {
        set command [dict get $::v2xbridge::node($n,options) $option]
        if {$command ne ""} {uplevel #0 $command [list $n $::v2xbridge::node($n,id)]}
    }

    # move sends each node to where it is at the end of the step. ns-2 takes no destination with a
    # coordinate below 0, so there a node stands at the middle of its way.
    proc move {time until joined} {
        variable node
        variable ns
        set seconds [expr {($until - $time) / 1e9}]
        set jumps {}
        set places {}
        foreach n [dict values $::v2xbridge::serving] {
            lassign $node($n,course) since x y vx vy
            set x [expr {$x + $vx * ($time - $since) / 1e9}]
            set y [expr {$y + $vy * ($time - $since) / 1e9}]
            lassign [list [expr {$x + $vx * $seconds}] [expr {$y + $vy * $seconds}] [expr {hypot($vx, $vy)}]] toX toY speed
            lassign $node($n,aim) aimX aimY
            set jumped [expr {$aimX eq "" || hypot($x - $aimX, $y - $aimY) > 0.01}]
            lappend places [$n id] $x $y $jumped
            set node($n,aim) [list $toX $toY]
            if {$speed > 0 && min($toX, $toY) <= 0} {
                lappend jumps $n [expr {($x + $toX) / 2}] [expr {($y + $toY) / 2}] {1 1 0}
                set node($n,astray) 1
            } elseif {$jumped || $node($n,astray)} {
                lappend jumps $n $x $y [expr {$speed > 0 ? [list $toX $toY $speed] : {1 1 0}}]
                set node($n,astray) 0
            } elseif {$speed > 0} {
                $n cmd setdest $toX $toY $speed
            }
        }
        foreach n $::v2xbridge::hosts {
            if {[$n set speed_] > 0} {$n log-movement}
            lappend places [$n id] [$n set X_] [$n set Y_] 0
        }
        puts -nonewline $::v2xbridge::places [binary format q* [list $time [expr {[llength $places] / 4}] {*}$places]]
        flush $::v2xbridge::places
        # The channel keeps its nodes sorted from west to east, and sorts one in again only when that has moved by itself,
        # searching in the direction of the move. So a node sets off, and is put in its place a nanosecond later.
        # It goes west by a negative speed.
        foreach {n x y course} $jumps {
            setOff $n 0
            setOff $n [expr {$x < [$n set X_] ? -1000 : 1000}]
        }
        if {[$ns now] == 0} { ;# nothing is sorted yet, and the script's first events are to find the nodes in place
            jump $jumps $joined
        } elseif {[llength $jumps]} {
            $ns at [expr {[$ns now] + 1e-9}] [list v2xbridge::jump $jumps $joined]
        }
    }

    proc jump {jumps joined} {
        foreach {n x y course} $jumps {
            $n set X_ $x
            $n set Y_ $y
            $n cmd setdest {*}$course
        }
        foreach n $joined {tell $n -join}
    }

    proc opened {command code channel operation} {
        if {$code == 0 && [string index [lindex $command 1] 0] ne "|"} {
            dict set ::v2xbridge::paths $channel [file normalize [lindex $command 1]]
        } else {
            dict unset ::v2xbridge::paths $channel
        }
    }

    proc scheduled {time} {
        if {$::v2xbridge::state eq "setup" && [string is double -strict $time] && $time > $::v2xbridge::latest} {
            set ::v2xbridge::latest $time
        }
    }

    if {![info exists ::env(V2XBRIDGE_ADDRESS)]} {error "run this script with: v2xbridge run SCENARIO --program SCRIPT"}
    wire::connect $::env(V2XBRIDGE_ADDRESS)
    # Version 1, with PROGRAM.
    wire::send [wire::bytes 2 [wire::integer 1 1] [wire::bytes 2 ns-2] [wire::integer 3 15]]
    variable setup [wire::decode [wire::one [wire::receive] 13 ""]]
    seed
}

fconfigure stdout -buffering line
trace add execution open leave v2xbridge::opened
rename exit v2xbridge::leaveProcess
proc exit {{code 0}} {
    if {$code == 0} v2xbridge::stop
    v2xbridge::leaveProcess $code
}
Simulator instproc at {args} "v2xbridge::scheduled \[lindex \$args 0\]\n[Simulator info instbody at]"
Simulator instproc run-alone {} [Simulator info instbody run]
Simulator instproc run {} {
    if {$::v2xbridge::state ne "setup"} {error "a script runs once under v2xbridge, and a sweep repeats it"}
    v2xbridge::start $self
    if {$::v2xbridge::state eq "running"} {$self run-alone}
    v2xbridge::stop
}
