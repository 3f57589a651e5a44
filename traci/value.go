package traci

import (
	"math"
	"strings"
	"time"
)

// The protocol's codes for types.
const (
	typeLonLat    = 0x00
	typePoint     = 0x01
	typeLonLatAlt = 0x02
	typePoint3D   = 0x03
	typeRoadPlace = 0x04
	typeBox       = 0x05
	typeShape     = 0x06
	typeUbyte     = 0x07
	typeByte      = 0x08
	typeInt       = 0x09
	typeDouble    = 0x0b
	typeString    = 0x0c
	typeStrings   = 0x0e
	typeCompound  = 0x0f
	typeDoubles   = 0x10
	typeColor     = 0x11
)

// invalid is what SUMO sends for a number that does not apply.
const invalid = -1 << 30

// Point is a place in the network's coordinates, in metres.
type Point struct{ X, Y float64 }

// Value is a variable as SUMO sent it. A method that does not suit its type
// returns NaN or a zero value.
type Value struct {
	encoded string // the type's code, then the data
}

func (v Value) open() (kind byte, r reader) {
	if v.encoded == "" {
		return 0xff, r
	}
	return v.encoded[0], reader{rest: v.encoded[1:]}
}

// Float returns a number. It is NaN where SUMO has none to give, as for the
// speed of a vehicle that is being teleported.
func (v Value) Float() float64 {
	if kind, r := v.open(); kind == typeDouble {
		return r.float()
	}
	return math.NaN()
}

// Duration returns a time, to the millisecond that SUMO counts in.
func (v Value) Duration() time.Duration {
	ms := math.Round(v.Float() * 1000)
	if math.IsNaN(ms) {
		return 0
	}
	const most = math.MaxInt64 / time.Millisecond
	return time.Duration(max(-float64(most), min(ms, float64(most)))) * time.Millisecond
}

// Int returns an integer or a byte. It is -2³⁰ where SUMO has none to give.
func (v Value) Int() int {
	switch kind, r := v.open(); kind {
	case typeInt:
		return r.int()
	case typeUbyte:
		return int(r.byte())
	case typeByte:
		return int(int8(r.byte()))
	}
	return 0
}

// Text returns a string. Ids are UTF-8.
func (v Value) Text() string {
	if kind, r := v.open(); kind == typeString {
		return strings.Clone(r.string())
	}
	return ""
}

// Strings returns a list of strings.
func (v Value) Strings() []string {
	kind, r := v.open()
	if kind != typeStrings {
		return nil
	}
	list := make([]string, r.count(4))
	for i := range list {
		list[i] = strings.Clone(r.string())
	}
	return list
}

// Point returns a position without its height. It is NaN where Float would be.
func (v Value) Point() Point {
	if kind, r := v.open(); kind <= typePoint3D {
		return Point{r.float(), r.float()}
	}
	return Point{math.NaN(), math.NaN()}
}

// Points returns a shape.
func (v Value) Points() []Point {
	kind, r := v.open()
	if kind != typeShape {
		return nil
	}
	shape := make([]Point, r.shapeCount())
	for i := range shape {
		shape[i] = Point{r.float(), r.float()}
	}
	return shape
}

// Items returns the parts of a compound.
func (v Value) Items() []Value {
	kind, r := v.open()
	if kind != typeCompound {
		return nil
	}
	r.int() // some compounds count records here, not items
	var items []Value
	for r.rest != "" {
		item := r.value(0)
		if !r.bad {
			items = append(items, item)
		}
	}
	return items
}

// Any returns the value as a float64, an int, a string, a []string, a Point, a []Point,
// or a []any for a compound and for any other group of numbers. The zero Value gives nil.
func (v Value) Any() any {
	kind, r := v.open()
	var items []any
	switch kind {
	case typeDouble:
		return v.Float()
	case typeInt, typeByte, typeUbyte:
		return v.Int()
	case typeString:
		return v.Text()
	case typeStrings:
		return v.Strings()
	case typePoint, typeLonLat:
		return v.Point()
	case typeShape:
		return v.Points()
	case typeRoadPlace:
		return []any{r.string(), r.float(), int(r.byte())}
	case typeColor:
		return []any{int(r.byte()), int(r.byte()), int(r.byte()), int(r.byte())}
	case typeCompound:
		for _, item := range v.Items() {
			items = append(items, item.Any())
		}
	case typeDoubles, typePoint3D, typeLonLatAlt, typeBox:
		if kind == typeDoubles {
			r.int()
		}
		for r.rest != "" {
			items = append(items, r.float())
		}
	default:
		return nil
	}
	return items
}

// reader takes big-endian fields from the front of a message. After the first
// fault it is bad and empty, and yields zeros.
type reader struct {
	rest string
	bad  bool
}

func (r *reader) fail() { r.rest, r.bad = "", true }

func (r *reader) take(n int) string {
	if n < 0 || n > len(r.rest) {
		r.fail()
		return ""
	}
	s := r.rest[:n]
	r.rest = r.rest[n:]
	return s
}

func (r *reader) unsigned(size int) (u uint64) {
	for _, b := range []byte(r.take(size)) {
		u = u<<8 | uint64(b)
	}
	return u
}

func (r *reader) byte() byte     { return byte(r.unsigned(1)) }
func (r *reader) int() int       { return int(int32(r.unsigned(4))) }
func (r *reader) string() string { return r.take(r.int()) }

func (r *reader) float() float64 {
	if f := math.Float64frombits(r.unsigned(8)); f != invalid && !r.bad {
		return f
	}
	return math.NaN()
}

// count reads the length of a list whose items take at least size bytes each.
func (r *reader) count(size int) int { return r.fit(r.int(), size) }

func (r *reader) fit(n, size int) int {
	if n < 0 || n > len(r.rest)/size {
		r.fail()
		return 0
	}
	return n
}

// shapeCount reads a shape's length: one unsigned byte, or a zero and four bytes.
// An empty shape is the zero alone, told apart only where nothing follows it.
func (r *reader) shapeCount() int {
	if n := r.byte(); n != 0 || r.rest == "" {
		return r.fit(int(n), 16)
	}
	return r.count(16)
}

// command reads one framed command.
func (r *reader) command() (code byte, body reader) {
	n := int(r.byte()) - 1
	if n < 0 {
		n = r.int() - 5
	}
	body.rest = r.take(n)
	return body.byte(), body
}

const maxNesting = 16

// value reads a value with its type.
func (r *reader) value(depth int) Value {
	start := r.rest
	switch r.byte() {
	case typeUbyte, typeByte:
		r.take(1)
	case typeInt, typeColor:
		r.take(4)
	case typeDouble:
		r.take(8)
	case typePoint, typeLonLat:
		r.take(16)
	case typePoint3D, typeLonLatAlt:
		r.take(24)
	case typeBox:
		r.take(32)
	case typeRoadPlace:
		r.string()
		r.take(9)
	case typeString:
		r.string()
	case typeShape:
		r.take(16 * r.shapeCount())
	case typeDoubles:
		r.take(8 * r.count(8))
	case typeStrings:
		for range r.count(4) {
			r.string()
		}
	case typeCompound:
		if depth == maxNesting {
			r.fail()
		}
		for range r.count(2) {
			r.value(depth + 1)
		}
	default:
		r.fail()
	}
	return Value{start[:len(start)-len(r.rest)]}
}
