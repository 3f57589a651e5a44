package busycoll

import "github.com/v2xbridge/v2xbridge/sim"

// nav holds the other nodes' exchanges that a node must keep out of, as the times
// at which their BUSY tones will begin, in rising order.
type nav struct {
	tones []sim.Time
	first int // those before it have passed
	// A ban runs from lead before the tone to tail after its start. The lead is DATA,
	// T_rep and one more whole exchange, so that nothing begun earlier can run into it.
	lead, tail sim.Time
}

func (v *nav) add(tone, now sim.Time) {
	if n := len(v.tones); n > 0 && v.tones[n-1] >= tone {
		return
	}
	if len(v.tones) == cap(v.tones) {
		v.expire(now)
		v.tones, v.first = append(v.tones[:0], v.tones[v.first:]...), 0
		if len(v.tones) > cap(v.tones)/2 {
			v.tones = append(make([]sim.Time, 0, 2*cap(v.tones)), v.tones...)
		}
	}
	v.tones = append(v.tones, tone)
}

// withdraw removes the latest ban if it is for that tone.
func (v *nav) withdraw(tone sim.Time) {
	if n := len(v.tones); n > v.first && v.tones[n-1] == tone {
		v.tones = v.tones[:n-1]
	}
}

func (v *nav) expire(now sim.Time) {
	for v.first < len(v.tones) && v.tones[v.first]+v.tail <= now {
		v.first++
	}
}

// after returns the first ban that ends after t.
func (v *nav) after(t, now sim.Time) (start, end sim.Time, ok bool) {
	v.expire(now)
	for _, tone := range v.tones[v.first:] {
		if tone+v.tail > t {
			return tone - v.lead, tone + v.tail, true
		}
	}
	return 0, 0, false
}
