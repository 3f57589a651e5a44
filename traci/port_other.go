//go:build !linux

package traci

import (
	"net"
	"time"
)

// reservePort finds a free port. These systems do not let SUMO share a held one, so it is
// freed at once; they hand out ports in turn or at random, and so not this one again soon.
func reservePort() (port int, release func(), err error) {
	listener, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		return 0, nil, err
	}
	if err := listener.Close(); err != nil {
		return 0, nil, err
	}
	// A child that another goroutine is starting keeps a copy of the listener until
	// its exec. That copy would take the connection meant for SUMO, so wait it out.
	for range 1000 {
		conn, err := net.DialTimeout("tcp", listener.Addr().String(), 50*time.Millisecond)
		if err != nil {
			break
		}
		conn.Close()
		time.Sleep(time.Millisecond)
	}
	return listener.Addr().(*net.TCPAddr).Port, func() {}, nil
}
