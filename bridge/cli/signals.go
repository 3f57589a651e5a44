package cli

import (
	"context"
	"os"
	"time"
)

// secondThoughts separates a user who insists from a tool, such as timeout, that sends its signal twice.
const secondThoughts = time.Second

// untilSignal returns a context that ends with the first signal that would ordinarily end the
// program. Only a later Ctrl-C or Ctrl-\ ends the process before it has kept its results.
func untilSignal() context.Context {
	ctx, cancel := context.WithCancel(context.Background())
	signals := make(chan os.Signal, 1)
	notify(signals)
	go func() {
		<-signals
		cancel()
		first := time.Now()
		for s := range signals {
			if fromKeyboard(s) && time.Since(first) > secondThoughts {
				os.Exit(exitInterrupted)
			}
		}
	}()
	return ctx
}
