// Package uper reads and writes ASN.1's unaligned packed encoding (ITU-T X.691).
//
// One Coder does both, so that a layout is written down once: each call writes the value
// that it is given, or reads the value in its place. After the first error, every call
// reads zeros and every list ends. Writing never changes the values.
package uper

import (
	"errors"
	"fmt"
	"math/bits"
)

// Coder is a place in an encoding.
type Coder struct {
	data    []byte
	at, end int // in bits; end bounds reading
	reading bool
	err     error
}

// Read decodes data by a layout.
func Read(data []byte, layout func(*Coder)) error {
	c := &Coder{data: data, end: 8 * len(data), reading: true}
	layout(c)
	return c.err
}

// Write encodes by a layout, padded to whole bytes.
func Write(layout func(*Coder)) ([]byte, error) {
	c := &Coder{data: make([]byte, 0, 64)}
	layout(c)
	if c.err != nil {
		return nil, c.err
	}
	return c.data, nil
}

// Reading reports whether the Coder decodes.
func (c *Coder) Reading() bool { return c.reading }

// Fail ends the coding with an error, unless it has one.
func (c *Coder) Fail(err error) {
	if c.err == nil {
		c.err = fmt.Errorf("bit %d: %w", c.at, err)
	}
}

var errShort = errors.New("the data end too soon")

// Bits codes the low n bits of v.
func (c *Coder) Bits(v uint64, n int) uint64 {
	if c.reading {
		return c.read(n)
	}
	for n > 0 {
		free := 8 - c.at%8
		if free == 8 {
			c.data = append(c.data, 0)
		}
		take := min(n, free)
		n -= take
		c.data[len(c.data)-1] |= byte(v >> n & (1<<take - 1) << (free - take))
		c.at += take
	}
	return v
}

func (c *Coder) read(n int) (v uint64) {
	if !c.has(n) {
		return 0
	}
	for n > 0 {
		left := 8 - c.at%8
		take := min(n, left)
		v = v<<take | uint64(c.data[c.at/8])>>(left-take)&(1<<take-1)
		n, c.at = n-take, c.at+take
	}
	return v
}

func (c *Coder) has(n int) bool {
	if n > c.end-c.at {
		c.Fail(errShort)
	}
	return c.err == nil
}

// Skip passes over n bits, or writes n zeros.
func (c *Coder) Skip(n int) {
	if !c.reading {
		c.Bits(0, n)
	} else if c.has(n) {
		c.at += n
	}
}

// Flag codes a BOOLEAN, or the bit that says whether an extension is used.
func (c *Coder) Flag(set bool) bool {
	var v uint64
	if set {
		v = 1
	}
	return c.Bits(v, 1) == 1
}

// Optional codes the presence bits of a SEQUENCE with n optional fields. Those not given are absent.
func (c *Coder) Optional(n int, present ...bool) (has [16]bool) {
	for i := range n {
		has[i] = c.Flag(i < len(present) && present[i])
	}
	return has
}

// Int codes an INTEGER (lo..hi), or an ENUMERATED by its position.
func (c *Coder) Int(v, lo, hi int64) int64 {
	width := bits.Len64(uint64(hi - lo))
	if c.reading {
		v = lo + int64(c.read(width))
	} else {
		c.Bits(uint64(v-lo), width)
	}
	if v < lo || v > hi {
		c.Fail(fmt.Errorf("%d is outside %d to %d", v, lo, hi))
		return lo
	}
	return v
}

// Field is Int for a field of a struct.
func Field[T ~uint8 | ~uint16 | ~uint32 | ~int | ~int64](c *Coder, field *T, lo, hi int64) {
	v := c.Int(int64(*field), lo, hi)
	if c.reading {
		*field = T(v)
	}
}

// ExtensibleInt codes an INTEGER (lo..hi, ...). It writes only values within the range.
func (c *Coder) ExtensibleInt(v, lo, hi int64) int64 {
	if !c.Flag(false) {
		return c.Int(v, lo, hi)
	}
	n := 8 * c.length(0)
	if n == 0 || n > 64 {
		c.Fail(fmt.Errorf("an integer of %d bits", n))
		return lo
	}
	return int64(c.read(n)) << (64 - n) >> (64 - n)
}

// ExtensibleEnum codes the position in an ENUMERATED of n values and "...". An added value reads as -1.
func (c *Coder) ExtensibleEnum(i, n int) int {
	if !c.Flag(false) {
		return int(c.Int(int64(i), 0, int64(n-1)))
	}
	if c.Flag(false) {
		c.Skip(8 * c.length(0))
	} else {
		c.Skip(6)
	}
	return -1
}

// ExtensibleChoice codes the position in a CHOICE of n alternatives and "...".
// An added alternative is skipped, and reads as -1.
func (c *Coder) ExtensibleChoice(i, n int) int {
	if i = c.ExtensibleEnum(i, n); i < 0 {
		c.Open(nil)
	}
	return i
}

// Extensible codes a SEQUENCE with "...", and skips its additions.
func (c *Coder) Extensible(fields func()) {
	extended := c.Flag(false)
	fields()
	if !extended {
		return
	}
	var slots, additions int
	if c.Flag(false) {
		slots = c.length(0)
	} else {
		slots = int(c.read(6)) + 1
	}
	for ; slots > 0 && c.err == nil; slots-- {
		additions += int(c.read(1))
	}
	for range additions {
		c.Open(nil)
	}
}

// length codes a count without bounds. The fragments that larger counts need would fit no frame.
func (c *Coder) length(n int) int {
	if !c.Flag(n > 127) {
		return int(c.Bits(uint64(n), 7))
	}
	if c.Flag(n > 16383) {
		c.Fail(errors.New("a length over 16383"))
		return 0
	}
	return int(c.Bits(uint64(n), 14))
}

// Open codes an open type: a count of bytes, and a padded encoding. Reading goes
// on after those bytes, however many the layout has read; a nil layout skips them.
func (c *Coder) Open(layout func(*Coder)) {
	if !c.reading {
		inner, err := Write(layout)
		if err != nil {
			c.Fail(err)
		}
		c.length(len(inner))
		for _, b := range inner {
			c.Bits(uint64(b), 8)
		}
		return
	}
	n := 8 * c.length(0)
	if !c.has(n) {
		return
	}
	outer := c.end
	c.end = c.at + n
	if layout != nil {
		layout(c)
	}
	c.at, c.end = c.end, outer
}

// Size is the bounds of a list.
type Size struct {
	Min, Max   int64
	Extensible bool
}

// Count codes the length of a list.
func (c *Coder) Count(n int, size Size) int {
	if size.Extensible && c.Flag(false) {
		return c.length(0)
	}
	if !c.reading && (int64(n) < size.Min || int64(n) > size.Max) {
		c.Fail(fmt.Errorf("a list has %d items, and must have %d to %d", n, size.Min, size.Max))
		return 0
	}
	return int(c.Int(int64(n), size.Min, size.Max))
}

// Each reads a list whose items are not kept.
func (c *Coder) Each(size Size, item func()) {
	for n := c.Count(0, size); n > 0 && c.err == nil; n-- {
		item()
	}
}

// List codes a SEQUENCE OF. It grows as items are read, so a false count allocates nothing.
func List[T any](c *Coder, list *[]T, size Size, item func(*T, *Coder)) {
	n := c.Count(len(*list), size)
	for i := 0; i < n && c.err == nil; i++ {
		if c.reading {
			var zero T
			*list = append(*list, zero)
			item(&(*list)[len(*list)-1], c)
		} else {
			item(&(*list)[i], c)
		}
	}
}

// Text codes an IA5String of 1 to most characters.
func (c *Coder) Text(s *string, most int64) {
	text := []byte(*s)
	List(c, &text, Size{Min: 1, Max: most}, func(b *byte, c *Coder) { Field(c, b, 0, 127) })
	if c.reading {
		*s = string(text)
	}
}
