package control

import (
	"cmp"
	"fmt"
	"math/rand/v2"

	"github.com/v2xbridge/v2xbridge/sim"
)

// reaches reports whether the speed is at least kmh. The margin keeps a vehicle that
// drives at exactly a table's limit on the right side of it, however its speed was rounded.
func (m Motion) reaches(kmh float64) bool { return m.Speed >= kmh*sim.KMH-1e-6 }

func clamp[T cmp.Ordered](x, low, high T) T { return min(max(x, low), high) }

// blend moves x towards a sample by a weight. The conversion keeps the product
// from being fused into the sum, which would change the last bit on some processors.
func blend(x, sample, weight float64) float64 { return x + float64(weight*(sample-x)) }

// between draws a time uniformly from [low, high].
func between(r *rand.Rand, low, high sim.Time) sim.Time {
	return low + sim.Time(r.Int64N(int64(high-low)+1))
}

// notLess refuses a setting that is less than another.
func notLess[T cmp.Ordered](key string, value T, otherKey string, other T) error {
	if value < other {
		return fmt.Errorf("%s: %v is less than %s, %v", key, value, otherKey, other)
	}
	return nil
}
