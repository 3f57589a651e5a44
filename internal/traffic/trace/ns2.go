package trace

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/v2xbridge/v2xbridge/internal/config/limits"
	"github.com/v2xbridge/v2xbridge/internal/sys/textfile"
	"github.com/v2xbridge/v2xbridge/sim"
)

// Comments that ns-2 passes over. SUMO's exporter writes the last, Write all.
const (
	ns2Mark     = "# v2xbridge movement:"
	ns2Header   = ns2Mark + " shifted by %g %g m, ends at %s s"
	jumpComment = "jump at "
	idComment   = "SUMO-ID: "
)

type verb uint8

const (
	setX verb = iota
	setY
	setdest
	jump // a setdest that Write marked as a teleport
	start
	stop
)

// command is one line of an ns-2 movement or activity file.
type command struct {
	sortKey
	timed bool
	verb  verb
	node  int
	to    sim.Point
	speed float64
	id    string

	radio   bool // a start or stop that switches the radio, and is not an activity file's
	derived bool // the speed is worked out from the positions, and so is in their unit
}

// ns2Reader reads the part of Tcl that movement generators write.
type ns2Reader struct {
	io.Closer
	*textfile.Lines
	words     [][]byte
	waypoints *bonnMotionLines // set if the file is BonnMotion's instead

	// From the header of a file that Write made:
	ours  bool
	shift sim.Point
	end   sim.Time
}

type commandOpener func(path string) (*ns2Reader, error)

func openCommands(path string) (*ns2Reader, error) {
	r, err := textfile.Open(path)
	if err != nil {
		return nil, err
	}
	return &ns2Reader{Closer: r, Lines: textfile.NewLines(r, path)}, nil
}

func (r *ns2Reader) read(c *command) error {
	if r.waypoints != nil {
		return r.waypoints.read(c)
	}
	for r.Next() {
		*c = command{sortKey: sortKey{line: r.Line()}}
		if found, err := r.parse(r.Bytes(), c); err != nil {
			return r.Errorf("%w", err)
		} else if found {
			return nil
		}
	}
	return cmp.Or(r.Err(), io.EOF)
}

func is(word []byte, want string) bool { return bytes.EqualFold(word, []byte(want)) }

func (r *ns2Reader) split(code []byte) [][]byte {
	r.words = r.words[:0]
	from := 0
	for i := 0; i <= len(code) && len(r.words) < 16; i++ {
		if i == len(code) || isSpace(code[i]) || code[i] == '"' || code[i] == '{' || code[i] == '}' || code[i] == ';' {
			if i > from {
				r.words = append(r.words, code[from:i])
			}
			from = i + 1
		}
	}
	return r.words
}

func (r *ns2Reader) parse(line []byte, c *command) (found bool, err error) {
	if bytes.HasPrefix(line, []byte(ns2Mark)) {
		return false, r.parseHeader(string(line))
	}
	code, comment, _ := bytes.Cut(line, []byte{'#'})
	w := r.split(code)
	if len(w) > 3 && (is(w[0], "$ns_") || is(w[0], "$ns")) && is(w[1], "at") {
		if c.time, err = parseTime(w[2]); err != nil {
			return false, err
		}
		c.timed, w = true, w[3:]
		if c.time < 0 {
			return false, errors.New("the time is negative")
		}
	}
	if len(w) == 0 || is(w[0], "$god_") || len(w) > 1 && is(w[0], "set") && is(w[1], "god_") {
		return false, nil
	}
	if bytes.Count(code, []byte{'"'})%2 == 1 {
		return false, errors.New("a quote is not closed")
	}
	var isNode bool
	var numbers []*float64
	switch c.node, isNode = nodeNumber(w[0]); {
	case isNode && len(w) == 5 && is(w[1], "setdest"):
		c.verb, c.timed, numbers = setdest, true, []*float64{&c.to.X, &c.to.Y, &c.speed}
	case isNode && len(w) == 4 && is(w[1], "set") && is(w[2], "X_"):
		c.verb, numbers = setX, []*float64{&c.to.X}
	case isNode && len(w) == 4 && is(w[1], "set") && is(w[2], "Y_"):
		c.verb, numbers = setY, []*float64{&c.to.Y}
	case isNode && len(w) == 4 && is(w[1], "set") && is(w[2], "Z_"), isNode && len(w) == 3 && is(w[1], "random-motion") && is(w[2], "0"):
		return false, nil
	case isNode && len(w) == 2 && is(w[1], "start"):
		c.verb, c.timed = start, true
	case isNode && len(w) == 2 && is(w[1], "stop"):
		c.verb, c.timed = stop, true
	case isNode && switches(w[1:], "on"):
		c.verb, c.timed, c.radio = start, true, true
	case isNode && switches(w[1:], "off"):
		c.verb, c.timed, c.radio = stop, true, true
	default:
		return false, fmt.Errorf("%.80q is not a movement command: set X_, set Y_, setdest, start, stop, switch ON or switch OFF", bytes.TrimSpace(code))
	}
	for i, word := range w[len(w)-len(numbers):] {
		var ok bool
		if *numbers[i], ok = textfile.ParseFloat(word); !ok {
			return false, fmt.Errorf("%.40q is not a finite number", string(word))
		}
	}
	c.readComment(bytes.TrimSpace(comment))
	if r.ours { // undo the shift, to the micrometre that Write wrote
		c.to = micrometres(c.to.Sub(r.shift))
	}
	switch {
	case max(math.Abs(c.to.X), math.Abs(c.to.Y)) > limits.Coordinate:
		return false, fmt.Errorf("the position is past the limit of %g m from the origin", float64(limits.Coordinate))
	case c.speed < 0:
		return false, errors.New("the speed is negative")
	}
	return true, nil
}

// switches reports whether the words are a state, "on" or "off", with or without "switch" before it.
func switches(w [][]byte, state string) bool {
	return (len(w) == 1 || len(w) == 2 && is(w[0], "switch")) && is(w[len(w)-1], state)
}

func micrometres(p sim.Point) sim.Point {
	return sim.Point{X: math.Round(p.X*1e6) / 1e6, Y: math.Round(p.Y*1e6) / 1e6}
}

func (r *ns2Reader) parseHeader(line string) (err error) {
	var end string
	if _, err := fmt.Sscanf(line, ns2Header, &r.shift.X, &r.shift.Y, &end); err != nil || !(r.shift.Length() <= 2*limits.Coordinate) {
		return errors.New("the header is damaged")
	}
	r.ours = true
	r.end, err = parseTime([]byte(end))
	return err
}

func (c *command) readComment(comment []byte) {
	if id, ok := bytes.CutPrefix(comment, []byte(idComment)); ok {
		c.id = string(id)
		if unquoted, err := strconv.Unquote(c.id); err == nil && strings.HasPrefix(c.id, `"`) {
			c.id = unquoted
		}
	}
	if at, ok := bytes.CutPrefix(comment, []byte(jumpComment)); ok && c.verb == setdest {
		if t, err := parseTime(at); err == nil && c.time <= t && t <= c.time+jumpLead {
			c.verb, c.time = jump, t
		}
	}
}

// jumpLead is how long before a jump its setdest comes.
const jumpLead = time.Millisecond

// nodeNumber reads the 7 of $node_(7) or $g(7).
func nodeNumber(word []byte) (int, bool) {
	_, number, _ := bytes.Cut(word, []byte{'('})
	number, closed := bytes.CutSuffix(number, []byte{')'})
	n, err := strconv.Atoi(string(number))
	return n, word[0] == '$' && closed && err == nil && n >= 0
}
