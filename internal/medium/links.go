package medium

import (
	"math"
	"slices"

	"github.com/v2xbridge/v2xbridge/internal/field"
	"github.com/v2xbridge/v2xbridge/internal/lanes"
	"github.com/v2xbridge/v2xbridge/internal/network"
	"github.com/v2xbridge/v2xbridge/mobility"
	"github.com/v2xbridge/v2xbridge/phy/propagation"
	"github.com/v2xbridge/v2xbridge/sim"
)

// links computes link budgets: the power of a transmission at each receiver.
type links struct {
	groups   []group
	floor    float32
	fades    *lanes.FadeTable // nil without fading
	bestFade float32
	shadows  []propagation.Shadow
	crew     *crew
	fans     []paddedFan // one for each of the crew

	standingLimit int

	// The budget being computed.
	view    *field.View
	sender  *Radio
	near    []int
	rows    []row
	cuts    int // fans to a row
	scratch []lanes.Floats
}

// paddedFan keeps the goroutines' fans on separate cache lines.
type paddedFan struct {
	propagation.Fan
	_ [128]byte
}

// row is the place for one block's powers.
type row struct {
	block *block
	power *lanes.Floats
}

// group is what the radios of one group share.
type group struct {
	antenna       network.Antenna
	sense, detect float32
	table         uint32 // where senders' laws keep the gains towards this group
	law           *law
}

func newLinks(s network.Setup, exclusive bool) (*links, error) {
	l := &links{floor: float32(s.Cutoff.Milliwatts())}
	l.fades, l.bestFade = tabulateFading(s.Fading)
	l.groups = tabulateGroups(s.Settings)
	if exclusive {
		weakest := float32(math.MaxFloat32)
		for _, g := range l.groups {
			weakest = min(weakest, g.sense, g.detect)
		}
		l.floor = max(l.floor, weakest)
	}

	obstacles := s.Obstacles
	if o, ok := s.Propagation.(propagation.Obstacle); ok {
		obstacles = append([]propagation.Obstacle{o}, obstacles...)
	}
	site := propagation.Site{FrequencyMHz: s.FrequencyMHz, Key: sim.Key(s.Seed).With("site"), Map: s.Map}
	for _, o := range obstacles {
		shadow, err := o.Place(site)
		if err != nil {
			return nil, err
		}
		if shadow != nil {
			l.shadows = append(l.shadows, shadow)
		}
	}
	l.standingLimit = standingLimit(l.shadows)
	threads := 1
	if len(l.shadows) > 0 {
		threads = min(s.Threads, maxCrew)
	}
	l.fans, l.crew = make([]paddedFan, threads), newCrew(threads, l.shade)
	return l, nil
}

func (l *links) move(from, to *mobility.Snapshot) {
	for _, s := range l.shadows {
		if m, ok := s.(propagation.Moving); ok {
			m.Move(from, to)
		}
	}
}

// source returns a sender of that power, still without a position, and its reach.
func (l *links) source(g *group, power sim.DBm) (lanes.Source, float32) {
	s := lanes.Source{Gains: g.law.gains, Power: float32(power.Milliwatts()), Floor: l.floor / l.bestFade}
	s.Reach2 = g.law.reach2(s.Floor / s.Power)
	return s, float32(math.Sqrt(float64(s.Reach2)))
}

// frame gives a frame its parts.
func (l *links) frame(m *Medium, t *transmission) {
	if !m.recall(t) {
		l.unfaded(m, t)
		m.keep(t)
	}
	if l.fades != nil {
		for _, p := range t.parts {
			lanes.Fade(p.power, &p.block.key, l.fades, uint32(t.key), l.floor)
		}
	}
}

func (l *links) unfaded(m *Medium, t *transmission) {
	for _, i := range l.aim(m, t.senders[0]) {
		p := m.newPart(t, m.blocks[i])
		l.rows = append(l.rows, row{p.block, p.power})
	}
	l.fill(t.start)
	if len(l.shadows) > 0 { // they leave many blocks in range without a signal
		t.parts = slices.DeleteFunc(t.parts, func(p *part) bool {
			silent := !l.reaches(row{p.block, p.power})
			if silent {
				m.parts = append(m.parts, p)
			}
			return silent
		})
	}
}

// tone returns the rows that a radio's tone reaches, without fading. They are valid until the next budget.
func (l *links) tone(m *Medium, r *Radio) []row {
	near := l.aim(m, r)
	l.scratch = slices.Grow(l.scratch[:0], len(near))[:len(near)]
	for n, i := range near {
		l.rows = append(l.rows, row{m.blocks[i], &l.scratch[n]})
	}
	l.fill(m.clock.Now())
	return slices.DeleteFunc(l.rows, func(row row) bool { return !l.reaches(row) })
}

// reaches reports whether a transmission needs a part for that row.
func (l *links) reaches(row row) bool {
	return row.block == l.sender.block || lanes.AtLeast(row.power, &present)&row.block.live != 0
}

// aim starts a budget, and returns the blocks in the sender's reach.
func (l *links) aim(m *Medium, r *Radio) []int {
	l.view, l.sender, l.rows = m.field.View(), r, l.rows[:0]
	r.source.X, r.source.Y = l.view.Local(r.node.Seat)
	l.near = l.view.Near(l.near[:0], r.source.X, r.source.Y, r.reach)
	return l.near
}

// fill computes the rows, without fading.
func (l *links) fill(now sim.Time) {
	r := l.sender
	for _, row := range l.rows {
		b, at := row.block, &l.view.Blocks[row.block.index]
		lanes.Powers(row.power, &at.X, &at.Y, &b.table, &r.source)
		if b == r.block {
			row.power[r.lane] = 0
		}
		if b.beamed != 0 || r.group.antenna.Directional() {
			l.steer(row, at)
		}
	}
	if len(l.shadows) == 0 {
		return
	}
	for i := range l.fans {
		f := &l.fans[i]
		f.Time, f.Origin, f.Floor = now, l.view.Origin, r.source.Floor
		f.FromX, f.FromY = r.source.X, r.source.Y
		f.FromHeight, f.FromKey = r.block.height[r.lane], r.block.key[r.lane]
	}
	l.cuts = 1
	if l.crew.shares() && len(l.rows) < 4*len(l.fans) {
		l.cuts = 4 // so that a crew can share even a few rows evenly
	}
	l.crew.run(len(l.rows) * l.cuts)
	for _, row := range l.rows {
		lanes.Cut(row.power, r.source.Floor)
	}
}

// shade applies the shadows to one fan.
func (l *links) shade(worker, task int) {
	row, width := l.rows[task/l.cuts], lanes.Count/l.cuts
	from := task % l.cuts * width
	to := from + width
	b, at, f := row.block, &l.view.Blocks[row.block.index], &l.fans[worker].Fan
	f.X, f.Y, f.Height, f.Key, f.Power = at.X[from:to], at.Y[from:to], b.height[from:to], b.key[from:to], row.power[from:to]
	for _, s := range l.shadows {
		s.Attenuate(f)
	}
}

// steer applies the loss off the beam of directional antennas, at either end.
func (l *links) steer(row row, at *field.Block) {
	r, b := l.sender, row.block
	set := b.beamed
	if r.group.antenna.Directional() {
		set = b.live
	}
	for lane := range lanes.Each(set) {
		if row.power[lane] == 0 {
			continue
		}
		bearing := sim.Point{X: float64(at.X[lane] - r.source.X), Y: float64(at.Y[lane] - r.source.Y)}.Heading()
		row.power[lane] *= float32((-r.offBeam(bearing) - b.radios[lane].offBeam(bearing+180)).Linear())
		if row.power[lane] < r.source.Floor {
			row.power[lane] = 0
		}
	}
}

// offBeam returns the loss towards a bearing, by the parabolic sector pattern of 3GPP TR 36.814.
func (r *Radio) offBeam(bearing float64) sim.DB {
	a := &r.group.antenna
	if !a.Directional() {
		return 0
	}
	off := math.Remainder(bearing-r.node.State.Heading-a.Azimuth, 360) / a.Beam
	return min(sim.DB(12*off*off), a.Sidelobes)
}
