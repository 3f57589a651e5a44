package prefetch

import "unsafe"

//go:noescape
func load(from unsafe.Pointer, bytes uintptr)

//go:noescape
func loadEach(pointers *[64]unsafe.Pointer, set uint64)

//go:noescape
func loadList(l List)

//go:noescape
func claim(from unsafe.Pointer, bytes uintptr)
