//go:build unix

package cli

import (
	"os"
	"os/signal"
	"syscall"
)

func notify(c chan<- os.Signal) {
	// Batch systems announce a limit with USR1, USR2 or XCPU.
	signal.Notify(c, syscall.SIGINT, syscall.SIGTERM, syscall.SIGQUIT, syscall.SIGUSR1, syscall.SIGUSR2, syscall.SIGXCPU, syscall.SIGALRM, syscall.SIGVTALRM)
	if !signal.Ignored(syscall.SIGHUP) { // as it is under nohup
		signal.Notify(c, syscall.SIGHUP)
	}
	// When the reader of our output has gone, as head does, the run goes on without it.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)
}

func fromKeyboard(s os.Signal) bool { return s == syscall.SIGINT || s == syscall.SIGQUIT }
