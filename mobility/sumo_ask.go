package mobility

import (
	"errors"
	"io"

	"github.com/v2xbridge/v2xbridge/traci"
)

// Asker is a Source that takes TraCI commands.
type Asker interface {
	// Ask sends commands to SUMO, which stands at the snapshot that Next will return,
	// or at the last one if there are no more. A refusal is in its reply.
	Ask(commands ...traci.Command) ([]traci.Reply, error)
}

func (l *live) Ask(commands ...traci.Command) ([]traci.Reply, error) {
	if l.err != nil && !errors.Is(l.err, io.EOF) {
		return nil, l.err
	}
	if err := l.await(); err != nil {
		return nil, err
	}
	replies, err := l.client.Do(commands...)
	return replies, explain(err)
}
