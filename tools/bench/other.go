//go:build !linux

// Command bench needs Linux, where the simulators that it compares with come as packages.
package main

import "log"

func main() { log.Fatal("the benchmark runs on Linux only") }
