package simd

import (
	"unsafe"

	"golang.org/x/sys/cpu"
)

// Each function below jumps to its plain twin unless useAVX2 is set.
// GODEBUG=cpu.avx2=off clears it.
var useAVX2 = cpu.X86.HasAVX2 //nolint:unused // the assembly reads it

// Powers sets out to the power of s at each lane. table holds the offset of each lane's gain table.
//
//go:noescape
func Powers(out, x, y *Floats, table *Words, s *Source)

// Fade multiplies each power by a gain drawn from its lane's key and the frame's, and zeroes those below floor.
//
//go:noescape
func Fade(power *Floats, keys *Words, gains *FadeTable, key uint32, floor float32)

// Add adds power to sum, and rounds the result into level.
//
//go:noescape
func Add(sum *Sums, level, power *Floats)

// Subtract undoes Add.
//
//go:noescape
func Subtract(sum *Sums, level, power *Floats)

// Accumulate adds power to sum.
//
//go:noescape
func Accumulate(sum, power *Floats)

// Cut zeroes the powers below floor.
//
//go:noescape
func Cut(power *Floats, floor float32)

// Halve rounds f, which is finite and not negative, into b.
//
//go:noescape
func Halve(b *Halves, f *Floats)

// AddHalves adds the rows of a set, which is not empty, to sum.
//
//go:noescape
func AddHalves(sum *Floats, rows *[Lanes]Halves, set uint64)

// Prefetch starts to load what the pointers of a set, which is not empty, point to.
//
//go:noescape
func Prefetch(pointers *[Lanes]unsafe.Pointer, set uint64)

// Within returns the lanes where w lies from 0 to span above from, counting round 2³².
//
//go:noescape
func Within(w *Words, from, span uint32) (set uint64)

// AtLeast returns the lanes where a ≥ b.
//
//go:noescape
func AtLeast(a, b *Floats) (set uint64)

// Above returns the lanes where power is at least ratio times the noise and the rest of level.
//
//go:noescape
func Above(power, level *Floats, ratio, noise float32) (set uint64)

// Toggle starts or stops a stopwatch in each lane of set. A stopped watch reads total, a running one now − total.
//
//go:noescape
func Toggle(since, total *Words, set uint64, now uint32)

// Measure finds each lane's distance and bin, and returns the lanes closer than r.Range.
//
//go:noescape
func Measure(distance *Floats, bin *Words, x, y *Floats, r *Bins) (set uint64)
