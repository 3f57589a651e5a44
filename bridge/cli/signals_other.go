//go:build !unix

package cli

import (
	"os"
	"os/signal"
	"syscall"
)

func notify(c chan<- os.Signal) { signal.Notify(c, os.Interrupt, syscall.SIGTERM) }

func fromKeyboard(s os.Signal) bool { return s == os.Interrupt }
