package trace

import (
	"cmp"
	"fmt"
	"math"
	"math/bits"
	"time"

	"github.com/v2xbridge/v2xbridge/internal/config/limits"
	"github.com/v2xbridge/v2xbridge/internal/traffic"
	"github.com/v2xbridge/v2xbridge/sim"
)

// This file compares what a trace states with what its positions show. It repairs
// what has only one explanation, and warns of the rest.

const (
	// topSpeed is more than anything on a road or on rails reaches, in m/s.
	topSpeed = 150
	// Over a longer leg, in seconds, the straight line says little of the way driven.
	longLeg = 10
)

// repair is what is done to each sample's speed and heading. Its zero value does nothing.
type repair struct {
	speedFactor float64 // unknown to work speeds out from the positions
	speedLimit  float64 // a speed above it is worked out from the positions; 0 for none
	heading     func(float64) float64
}

func (r *repair) apply(n *traffic.Node) {
	if r.speedFactor != 0 {
		n.Speed *= r.speedFactor
	}
	if r.speedLimit != 0 && n.Speed > r.speedLimit {
		n.Speed = unknown
	}
	if r.heading != nil {
		n.Heading = r.heading(n.Heading)
	}
}

// wrongTimeUnit asks for the file to be read again, in another unit of time.
type wrongTimeUnit struct{ unit, meaning string }

func (w wrongTimeUnit) Error() string {
	return fmt.Sprintf("the times are read as %s, since they do not fit seconds; set mobility.time_unit to %s or s to settle it", w.meaning, w.unit)
}

const checkTheFile = "check the file's times and positions"

func (v *survey) crossCheck(g *grouper, o Options) error {
	way := func(from, to sim.Point) sim.Point { return to.Sub(from) }
	if v.plane != nil {
		way = roughWay
	}
	legs := v.legs.finish(way)
	usual := quantile(legs, 0.5, (*leg).speed)
	if err := v.checkTimes(g, usual); err != nil {
		return err
	}
	agree := v.checkSpeeds(legs)
	v.checkHeadings(legs, o.Headings)
	if v.pile.found() {
		v.notef("%v; leave out each node's samples from before it departs", &v.pile)
	}
	if v.fromSUMO {
		if v.plane != nil && v.repair.heading == nil && o.Headings == "" {
			first := legs[:min(len(v.legs.closed), northLegs)]
			v.repair.heading = convention{gridNorth(first), 1, 1}.toCompass
		}
		return nil
	}
	// A mark for "unknown" that is on no list still stands out.
	limit := max(topSpeed, 3*quantile(legs, 0.99, (*leg).speed))
	if top := v.topStated * cmp.Or(v.repair.speedFactor, 1); top > limit && agree {
		v.repair.speedLimit = limit
		v.notef("speeds of up to %.0f m/s are far beyond what the positions show; those over %.0f are worked out from the positions", top, limit)
	}
	units := v.advice("check mobility.time_unit, frame_rate and position_unit", checkTheFile)
	stride := way(v.fastest.from, v.fastest.to).Length()
	// Without a fix, some loggers write these.
	noFix := (v.fastest.to == sim.Point{} || v.fastest.to == sim.Point{X: -1, Y: -1}) && stride > topSpeed/2*v.fastest.took.Seconds() && stride > 50
	switch fast := quantile(legs, 0.9, (*leg).speed); {
	case usual > topSpeed && !agree:
		v.notef("the nodes move at about %.0f m/s; %s", usual, units)
	case fast < 0.1 && v.bareTime && !agree && quantile(legs, 0.5, (*leg).seconds) >= 20 && v.usualInterval()%(10*time.Second) == 0:
		v.notef("the nodes move at no more than about %.2g m/s, as if the times were ms; %s", fast, units)
	case usual <= topSpeed && (noFix || !plausible(stride, v.fastest.took)):
		v.notef("%s %d: a node moves %.0f m in %v, and is driven there; mobility.skip_bad_rows leaves out stray positions", v.place, v.fastest.line, stride, v.fastest.took)
	}
	if v.frames > 2 && len(v.intervals) == 0 {
		v.notef("no id comes twice, so each node exists for one step; %s",
			v.advice("if the ids number the rows, set mobility.columns.id to the vehicle's column, or to none", "put a vehicle's points into one track"))
	}
	return nil
}

// plausible reports whether a vehicle can go so far, allowing for a poor fix.
func plausible(metres float64, took sim.Time) bool { return metres <= 100+topSpeed*took.Seconds() }

// checkTimes finds numbers that are not seconds, given the usual speed if they were.
func (v *survey) checkTimes(g *grouper, speed float64) error {
	// A spreadsheet counts days from 1900. These are about 1970 and 2040.
	const day, earliest, latest = 86400, 25569, 51136
	first := g.origin.Seconds()
	hurried := speed > 10*topSpeed || v.frames > 1 && v.usualInterval() < time.Millisecond
	switch {
	case v.bareTime && hurried && earliest < first && first < latest && !(speed > topSpeed*day):
		return wrongTimeUnit{"days", "a spreadsheet's days"}
	case speed > limits.Speed/10 && (!v.fromSUMO || !v.speeds):
		return g.errorAt(v.firstLine, "the nodes move at about %.0f km/s; %s", speed/1000, v.advice("set mobility.time_unit or position_unit", checkTheFile))
	case v.bareTime && v.frames > 1 && v.usualInterval() < 200*time.Microsecond:
		v.notef("a node's samples are only %v apart; if the times are days, set mobility.time_unit", v.usualInterval())
	case !v.bareTime || v.clock.impossible:
	case v.clock.fits() && first >= 1000:
		return wrongTimeUnit{clockDigits, "hours, minutes and seconds"}
	// A simulation with pauses can look like a log from just after midnight, and a log
	// of whole minutes shows nothing within the hour.
	case v.clock.fits() || first > day && v.clock.read.last-v.clock.first != v.end:
		v.notef("the times are read as seconds, but may be a clock's without the colons; set mobility.time_unit to %s or s to settle it", clockDigits)
	}
	return nil
}

// clockEvidence tells hhmmss from seconds. Read as seconds, such times leap by 40 at
// each new minute.
type clockEvidence struct {
	impossible  bool
	times       int
	first       sim.Time
	seconds     uint64   // a bit for each that was seen
	plain, read evenness // as seconds, and as a clock
}

// evenness sums how much each step differs from the one before it.
type evenness struct {
	last, step sim.Time
	roughness  float64
}

func (e *evenness) add(t sim.Time, count int) {
	if count > 1 && t-e.last != e.step {
		e.roughness += math.Abs(math.Log(float64(t-e.last) / float64(e.step)))
	}
	e.last, e.step = t, t-e.last
}

func (c *clockEvidence) add(t sim.Time) {
	clock, ok := fromDigits(t)
	c.impossible = c.impossible || !ok
	if c.impossible {
		return
	}
	if c.times == 0 {
		c.first = clock
	}
	c.plain.add(t, c.times)
	c.read.add(clock, c.times)
	c.seconds |= 1 << (clock / time.Second % 60)
	c.times++
}

func (c *clockEvidence) fits() bool {
	// Uneven times show it only by never ending in 60 to 99.
	byChance := bits.OnesCount64(c.seconds) < 20 || c.read.last-c.first < 3*time.Minute
	return !c.impossible && (c.read.roughness < c.plain.roughness/2 || !byChance)
}

// speedUnits are those that a column without a unit is tried in.
var speedUnits = []struct {
	name   string
	factor float64
}{{"km/h", 1 / 3.6}, {"mph", 0.44704}, {"kn", 1852.0 / 3600}, {"ft/s", 0.3048}, {"cm/s", 0.01}}

// checkSpeeds reports whether there are speeds that bear the positions out.
func (v *survey) checkSpeeds(legs []leg) (agree bool) {
	if !v.speeds {
		if len(legsWhere(legs, func(l *leg) bool { return l.speeds[1] == 0 && l.speed() > 1 })) > len(legs)/2 && !v.fromSUMO {
			v.repair.speedFactor = unknown
			v.notef("every speed is 0 although the nodes move, so speeds are worked out from the positions")
		}
		return false
	}
	ratio, sparse := speedRatio(legs)
	if math.IsNaN(ratio) {
		return false
	}
	leeway := 1.4
	if sparse {
		leeway = 1.8
	} else if v.frameRate != 0 || v.components {
		leeway = 1.03 // which tells 24 frames a second from 25
	}
	if 1/leeway < ratio && ratio < leeway {
		return true
	}
	finding := fmt.Sprintf("the speeds are %.4g times those that the positions show", ratio)
	if v.fromSUMO || v.speedUnit == 0 { // the format fixes the units
		v.notef("%s; they should be m/s", finding)
		return false
	}
	nearest := speedUnits[0]
	off := func(factor float64) float64 { return math.Abs(math.Log(ratio * factor)) }
	for _, unit := range speedUnits {
		if off(unit.factor) < off(nearest.factor) {
			nearest = unit
		}
	}
	frames := fmt.Sprintf("they fit %.3g frames a second, not %g", v.frameRate*ratio, v.frameRate)
	switch otherUnit := v.bareSpeed && !sparse && off(nearest.factor) < 0.06; {
	case otherUnit && v.frameRate != 0:
		v.repair.speedFactor = nearest.factor
		v.notef("%s, so they are read as %s, though as m/s %s; mobility.speed_unit and mobility.frame_rate settle it", finding, nearest.name, frames)
		return true
	case otherUnit:
		v.repair.speedFactor = nearest.factor
		v.notef("%s, so they are read as %s; mobility.speed_unit settles it", finding, nearest.name)
		return true
	case v.frameRate != 0:
		v.repair.speedFactor = unknown
		v.notef("%s: %s; set mobility.frame_rate, or check speed_unit and position_unit. Until then, speeds are worked out from the positions", finding, frames)
	case v.components:
		v.repair.speedFactor = unknown
		v.notef("%s, and are worked out from those instead; check mobility.speed_unit, time_unit and position_unit", finding)
	default:
		v.notef("%s; check mobility.speed_unit, time_unit, frame_rate and position_unit, and that x is east, or set mobility.columns.speed to none", finding)
	}
	return false
}

// speedRatio returns the stated speed over that of the positions, or NaN without
// evidence. It is only rough if the samples are sparse.
func speedRatio(legs []leg) (ratio float64, sparse bool) {
	stated := func(l *leg) float64 { return (l.speeds[0] + l.speeds[1]) / 2 }
	legs = legsWhere(legs, func(l *leg) bool { return !math.IsNaN(stated(l)) && l.way != sim.Point{} })
	usual := quantile(legs, 0.5, (*leg).seconds)
	if usual > longLeg {
		// Much may happen between two samples, so only the totals agree.
		var driven, moved float64
		for _, l := range legsWhere(legs, func(l *leg) bool { return l.seconds() < 3*usual && (stated(l) > 0.5 || l.speed() > 0.5) }) {
			driven, moved = driven+stated(&l)*l.seconds(), moved+l.way.Length()
		}
		return driven / moved, true
	}
	steady := legsWhere(legs, func(l *leg) bool {
		slow, fast := min(l.speeds[0], l.speeds[1]), max(l.speeds[0], l.speeds[1])
		return slow > 0.5 && slow > 0.7*fast
	})
	return quantile(steady, 0.5, func(l *leg) float64 { return stated(l) / l.speed() }), false
}

// convention is a way to state a direction.
type convention struct {
	zero  float64 // the compass heading of an angle of 0
	sense float64 // 1 for clockwise, -1 for anticlockwise
	unit  float64 // in degrees
}

func (c convention) toCompass(angle float64) float64 {
	return math.Mod(math.Mod(c.zero+float64(c.sense*c.unit*angle), 360)+360, 360)
}

func (c convention) String() string {
	unit, sense := "degrees", "clockwise"
	if c.unit != 1 {
		unit = "radians"
	}
	if c.sense < 0 {
		sense = "anticlockwise"
	}
	return fmt.Sprintf("%s %s from %s", unit, sense, [...]string{"north", "east", "south", "west"}[int(c.zero)/90])
}

// fit returns the part of the legs that go where one of their headings points.
func (c convention) fit(legs []leg, courses []float64) float64 {
	fitting := 0
	for i, l := range legs {
		points := func(angle float64) bool {
			return math.Abs(math.Remainder(c.zero+c.sense*c.unit*angle-courses[i], 360)) < 30
		}
		if points(l.heading[0]) || points(l.heading[1]) {
			fitting++
		}
	}
	return float64(fitting) / float64(len(legs))
}

// northLegs is how many of a file's first legs gridNorth goes by, whatever the length of the run.
const northLegs = 2000

// gridNorth returns the true heading of a map's north, or 0 without enough straight legs.
// SUMO counts its angles from there even when it gives positions in degrees.
func gridNorth(legs []leg) float64 {
	straight := legsWhere(legs, func(l *leg) bool { return l.heading[0] == l.heading[1] && l.way.Length() > 4 })
	if len(straight) < 20 {
		return 0
	}
	turn := quantile(straight, 0.5, func(l *leg) float64 { return math.Remainder(l.way.Heading()-l.heading[0], 360) })
	return math.Round(turn*100) / 100
}

func (v *survey) checkHeadings(legs []leg, setting string) {
	compass := convention{0, 1, 1}
	if setting == "anticlockwise-from-east" {
		v.repair.heading = convention{90, -1, 1}.toCompass
	}
	// The fix of a standing receiver wanders in any direction.
	legs = legsWhere(legs, func(l *leg) bool {
		stands := v.speeds && max(l.speeds[0], l.speeds[1]) < 0.5
		return !math.IsNaN(l.heading[0]+l.heading[1]) && l.speed() > 0.7 && !stands
	})
	if setting != "" || len(legs) == 0 {
		return
	}
	courses := make([]float64, len(legs))
	for i, l := range legs {
		courses[i] = l.way.Heading()
	}
	asWritten := compass.fit(legs, courses)
	if asWritten > 0.75 {
		return
	}
	var better []convention
	for _, unit := range []float64{1, 180 / math.Pi} {
		for i := range 8 {
			if c := (convention{float64(i / 2 * 90), float64(1 - i%2*2), unit}); c.fit(legs, courses) >= max(0.8, asWritten+0.25) {
				better = append(better, c)
			}
		}
	}
	enough := 0.5
	if quantile(legs, 0.5, (*leg).seconds) > longLeg {
		enough = 0.3
	}
	const finding, advice = "the headings do not point where the nodes go", "set mobility.headings to clockwise-from-north to keep them"
	switch {
	case len(better) == 1:
		v.repair.heading = better[0].toCompass
		v.notef("%s, unless they are %v, and are read so; %s", finding, better[0], advice)
	case len(better) > 1 || asWritten < enough:
		v.repair.heading = func(float64) float64 { return unknown }
		v.notef("%s, so they are worked out from the positions; %s", finding, advice)
	}
}
