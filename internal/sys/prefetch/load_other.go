//go:build !amd64

package prefetch

import "unsafe"

func load(unsafe.Pointer, uintptr)         {}
func loadEach(*[64]unsafe.Pointer, uint64) {}
func loadList(List)                        {}
func claim(unsafe.Pointer, uintptr)        {}
