package mirror

import (
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/v2xbridge/v2xbridge/results"
)

// confidence is the chance with which a true gap lies within the sampling error.
const confidence = 0.95

// Bin compares the delivery in one range of distance, over all seeds.
type Bin struct {
	From, To         float64
	Expected         float64 // on the native side
	Native, External float64 // delivery ratios
	Error            float64 // of the gap, in points
}

// Gap returns by how many points the native ratio is above the external one.
func (b Bin) Gap() float64 { return 100 * (b.Native - b.External) }

// Excess returns by how many points the gap goes beyond its sampling error.
func (b Bin) Excess() float64 { return max(0, math.Abs(b.Gap())-b.Error) }

// count is one bin of one run, or a sum of them.
type count struct{ expected, received float64 }

func (c count) ratio() float64 { return c.received / c.expected }

// variance is that of the ratio if receptions were independent. Half a reception
// and half a loss are added, so that a few like outcomes do not pass for certainty.
func (c count) variance() float64 {
	p := (c.received + 0.5) / (c.expected + 1)
	return p * (1 - p) / c.expected
}

func counts(pdr *results.Table) map[[2]float64]count {
	bins := map[[2]float64]count{}
	to, expected, received := pdr.Numbers("to_m"), pdr.Numbers("expected"), pdr.Numbers("received")
	for i, from := range pdr.Numbers("from_m") {
		bins[[2]float64{from, to[i]}] = count{expected[i], received[i]}
	}
	return bins
}

// compare pairs the native and external delivery tables of each seed.
func compare(pairs [][2]*results.Table) []Bin {
	samples := map[[2]float64][][2]count{}
	for _, pair := range pairs {
		external := counts(pair[1])
		for edges, native := range counts(pair[0]) {
			if other, ok := external[edges]; ok {
				samples[edges] = append(samples[edges], [2]count{native, other})
			}
		}
	}
	var bins []Bin
	for _, edges := range slices.SortedFunc(maps.Keys(samples), func(a, b [2]float64) int { return slices.Compare(a[:], b[:]) }) {
		b := pool(samples[edges])
		b.From, b.To = edges[0], edges[1]
		bins = append(bins, b)
	}
	return bins
}

// pool sums the seeds of one bin. One collision costs many receptions and recurs
// every period, so the error comes from the spread between seeds. That of
// independent receptions is only its floor.
func pool(seeds [][2]count) Bin {
	var sum [2]count
	for _, pair := range seeds {
		for side, c := range pair {
			sum[side] = count{sum[side].expected + c.expected, sum[side].received + c.received}
		}
	}
	const upper = (1 + confidence) / 2
	halfWidth := distuv.UnitNormal.Quantile(upper) * math.Sqrt(sum[0].variance()+sum[1].variance())
	if n := float64(len(seeds)); n > 1 {
		var residuals []float64 // each seed's pull on the pooled gap
		for _, pair := range seeds {
			pull := func(side int) float64 {
				return n * (pair[side].received - sum[side].ratio()*pair[side].expected) / sum[side].expected
			}
			residuals = append(residuals, pull(0)-pull(1))
		}
		t := distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(upper)
		halfWidth = max(halfWidth, t*stat.StdErr(stat.StdDev(residuals, nil), n))
	}
	return Bin{Expected: sum[0].expected, Native: sum[0].ratio(), External: sum[1].ratio(), Error: 100 * halfWidth}
}
