//go:build cgo && !race && !msan && !asan

//go:debug netdns=go

package main

// Where a C compiler is present, Go links package net against the C library.
// This file keeps a plain `go install` static all the same. The directive above
// selects Go's own resolver, and the stand-in below keeps out glibc's, which
// would load shared libraries at run time.

/*
#cgo LDFLAGS: -static -Wl,--wrap=getaddrinfo
#include <netdb.h>

int __wrap_getaddrinfo(const char *host, const char *service, const struct addrinfo *hints, struct addrinfo **found) {
	return EAI_FAIL;
}
*/
import "C"
