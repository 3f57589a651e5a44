package trace

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/v2xbridge/v2xbridge/internal/config/limits"
	"github.com/v2xbridge/v2xbridge/internal/sys/textfile"
	"github.com/v2xbridge/v2xbridge/sim"
)

// bonnMotionLines gives BonnMotion's own format as ns-2 commands. A line is a node,
// and lists its waypoints as "time x y", or as "time x y z" after a line "#3D".
type bonnMotionLines struct {
	*textfile.Lines
	width   int // numbers in a waypoint; 0 until known
	nodes   int
	pending []command
}

func openBonnMotion(path string) (*ns2Reader, error) {
	r, err := openCommands(path)
	if err == nil {
		r.waypoints = &bonnMotionLines{Lines: r.Lines}
	}
	return r, err
}

func hasBonnMotionName(path string) bool {
	return strings.HasSuffix(strings.TrimSuffix(strings.ToLower(path), ".gz"), ".movements")
}

// isBonnMotion goes by the name, or by a first line of more waypoints than a row of
// a table could pass for.
func isBonnMotion(path string, head []byte) bool {
	line, _, whole := bytes.Cut(head, []byte{'\n'})
	if !whole { // it may end in half a number
		line = line[:max(0, bytes.LastIndexByte(line, ' '))]
	}
	numbers, err := parseNumbers(line)
	if !whole {
		numbers = numbers[:len(numbers)/3*3]
	}
	return hasBonnMotionName(path) || is(bytes.TrimSpace(line), "#3D") || err == nil && len(numbers) >= 15 && numbers[0] == 0 && areWaypoints(numbers, 3)
}

func parseNumbers(line []byte) (numbers []float64, err error) {
	for word := range bytes.FieldsSeq(line) {
		v, ok := textfile.ParseFloat(word)
		if !ok {
			return nil, fmt.Errorf("%.40q is not a finite number", word)
		}
		numbers = append(numbers, v)
	}
	return numbers, nil
}

// areWaypoints reports whether the numbers make whole waypoints whose times never fall.
func areWaypoints(numbers []float64, width int) bool {
	for i := width; i < len(numbers); i += width {
		if numbers[i] < numbers[i-width] {
			return false
		}
	}
	return len(numbers)%width == 0 && numbers[0] >= 0
}

func (b *bonnMotionLines) read(c *command) error {
	for len(b.pending) == 0 {
		if !b.Next() {
			return cmp.Or(b.Err(), io.EOF)
		}
		if line := bytes.TrimSpace(b.Bytes()); is(line, "#3D") {
			b.width = 4
		} else if len(line) > 0 && line[0] != '#' {
			if err := b.addNode(line); err != nil {
				return b.Errorf("%w", err)
			}
		}
	}
	*c, b.pending = b.pending[0], b.pending[1:]
	return nil
}

func (b *bonnMotionLines) addNode(line []byte) error {
	numbers, err := parseNumbers(line)
	if err != nil || len(numbers) == 0 {
		return err
	}
	if b.width == 0 {
		b.width = 3
		if !areWaypoints(numbers, 3) && areWaypoints(numbers, 4) {
			b.width = 4
		}
	}
	if !areWaypoints(numbers, b.width) {
		return fmt.Errorf("the line is not a list of waypoints of %d numbers each, with times that rise from 0 or later", b.width)
	}
	var at sim.Point
	var now, free sim.Time // free is when the node may set off
	for i := 0; i < len(numbers); i += b.width {
		to := sim.Point{X: numbers[i+1], Y: numbers[i+2]}
		t, err := fromSeconds(numbers[i])
		switch {
		case err != nil:
			return errors.New("a time is out of range")
		case max(math.Abs(to.X), math.Abs(to.Y)) > limits.Coordinate:
			return fmt.Errorf("a position is past the limit of %g m from the origin", float64(limits.Coordinate))
		case i == 0:
			b.place(to, 0, false)
			free = t
		case to == at:
			free = max(free, t)
		case t <= free: // a jump, as from one edge of a torus to the other
			b.place(to, free, true)
			free++
		default:
			b.add(command{verb: setdest, to: to, speed: to.Distance(at) / (t - free).Seconds(), derived: true, timed: true}, free)
			free = t
		}
		at, now = to, t
	}
	if len(numbers) > b.width { // a stop, so that the file lasts through a final pause
		b.add(command{verb: setdest, to: at, timed: true}, max(now, free))
	}
	b.nodes++
	return nil
}

func (b *bonnMotionLines) place(at sim.Point, t sim.Time, timed bool) {
	b.add(command{verb: setX, to: at, timed: timed}, t)
	b.add(command{verb: setY, to: at, timed: timed}, t)
}

func (b *bonnMotionLines) add(c command, t sim.Time) {
	c.sortKey, c.node = sortKey{t, b.Line()}, b.nodes
	b.pending = append(b.pending, c)
}
