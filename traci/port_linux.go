package traci

import "syscall"

// reservePort finds a free port and holds it until release. SUMO can bind it all the
// same, but the system does not hand it to a run that starts beside this one.
//
// The socket must never listen. A child that another goroutine is starting keeps a copy
// of it until its exec, and a listening copy would take the connection meant for SUMO.
func reservePort() (port int, release func(), err error) {
	socket, err := syscall.Socket(syscall.AF_INET, syscall.SOCK_STREAM|syscall.SOCK_CLOEXEC, 0)
	if err != nil {
		return 0, nil, err
	}
	release = func() { _ = syscall.Close(socket) }
	// Bound without SO_REUSEADDR, it gets a port that no socket has on any interface.
	var bound syscall.Sockaddr
	if err = syscall.Bind(socket, &syscall.SockaddrInet4{}); err == nil {
		err = syscall.SetsockoptInt(socket, syscall.SOL_SOCKET, syscall.SO_REUSEADDR, 1)
	}
	if err == nil {
		bound, err = syscall.Getsockname(socket)
	}
	if err != nil {
		release()
		return 0, nil, err
	}
	return bound.(*syscall.SockaddrInet4).Port, release, nil
}
