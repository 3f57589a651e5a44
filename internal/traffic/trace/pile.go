package trace

import (
	"fmt"

	"github.com/v2xbridge/v2xbridge/sim"
)

// leastPile is how many nodes on one spot are no accident.
const leastPile = 5

// pile counts the nodes that wait on each spot when a trace begins. Exporters put
// vehicles there that have not departed, and those would load the channel.
type pile struct {
	waiting map[sim.Point]int
	most    int
}

func (p *pile) add(at sim.Point) {
	if p.waiting == nil {
		p.waiting = map[sim.Point]int{}
	}
	p.waiting[at]++
	p.most = max(p.most, p.waiting[at])
}

func (p *pile) found() bool { return p.most >= leastPile }

func (p *pile) String() string {
	return fmt.Sprintf("%d nodes wait on one spot at the start, and transmit from there as if they had departed", p.most)
}
