# The co-simulation protocol's framing, and as much of protobuf as it needs.
namespace eval wire {
    variable socket

    proc connect {address} {
        variable socket
        if {![regexp {^tcp:(.+):(\d+)$} $address -> host port]} {
            error "ns-2 needs a tcp address, not $address"
        }
        set socket [socket $host $port]
        fconfigure $socket -translation binary -buffersize 1000000
    }

    proc send {message} {
        variable socket
        puts -nonewline $socket [binary format Ia* [string length $message] $message]
        flush $socket
    }

    proc receive {} {
        variable socket
        if {![binary scan [read $socket 4] Iu size] || [string length [set message [read $socket $size]]] < $size} {
            error "lost the connection to v2xbridge"
        }
        decode $message
    }

    # Returns a dictionary from field numbers to lists of values: integers,
    # doubles, or the bytes of a string, a packed list or a message.
    proc decode {bytes} {
        set fields {}
        for {set at 0} {$at < [string length $bytes]} {} {
            set tag [takeVarint $bytes at]
            switch [expr {$tag & 7}] {
                0 {set value [takeVarint $bytes at]}
                1 {binary scan $bytes @${at}q value; incr at 8}
                5 {binary scan $bytes @${at}r value; incr at 4}
                2 {
                    set size [takeVarint $bytes at]
                    set value [string range $bytes $at [expr {[incr at $size] - 1}]]
                }
                default {error "malformed message from v2xbridge"}
            }
            dict lappend fields [expr {$tag >> 3}] $value
        }
        return $fields
    }

    proc takeVarint {bytes position} {
        upvar 1 $position at
        set value 0
        for {set shift 0} {[binary scan [string index $bytes $at] cu byte]} {incr shift 7} {
            incr at
            set value [expr {$value | ($byte & 127) << $shift}]
            if {$byte < 128} {return $value}
        }
        error "malformed message from v2xbridge"
    }

    proc all {fields number} {
        if {[dict exists $fields $number]} {dict get $fields $number}
    }

    proc one {fields number {default 0}} {
        if {[dict exists $fields $number]} {return [lindex [dict get $fields $number] end]}
        return $default
    }

    proc packed {fields number} {
        set values {}
        foreach bytes [all $fields $number] {
            for {set at 0} {$at < [string length $bytes]} {} {lappend values [takeVarint $bytes at]}
        }
        return $values
    }

    proc varint {value} {
        for {} {$value > 127} {set value [expr {$value >> 7}]} {lappend bytes [expr {$value & 127 | 128}]}
        binary format c* [lappend bytes $value]
    }

    proc integer {number value} {string cat [varint [expr {$number << 3}]] [varint $value]}
    proc double {number value} {string cat [varint [expr {$number << 3 | 1}]] [binary format q $value]}

    proc bytes {number args} {
        set value [string cat {*}$args]
        string cat [varint [expr {$number << 3 | 2}]] [varint [string length $value]] $value
    }
}
