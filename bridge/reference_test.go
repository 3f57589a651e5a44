package bridge_test

import (
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/v2xbridge/v2xbridge/bridge"
	"github.com/v2xbridge/v2xbridge/internal/testenv"
	"github.com/v2xbridge/v2xbridge/results"
)

func run(t testing.TB, name string, set ...string) *results.Run {
	t.Helper()
	s, err := bridge.Load(name, set...)
	if err != nil {
		t.Fatal(err)
	}
	r, err := s.Run(t.Context(), bridge.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func reference(name string) string { return testenv.Root("testdata/reference/" + name) }

// pooled returns expected and received counts by the start of the bin, over seeds 1 to n.
func pooled(t testing.TB, seeds int, name string, set ...string) (expected, received map[float64]float64) {
	expected, received = map[float64]float64{}, map[float64]float64{}
	for seed := 1; seed <= seeds; seed++ {
		pdr := run(t, name, append([]string{fmt.Sprint("seed=", seed)}, set...)...).Table("pdr")
		for i, from := range pdr.Numbers("from_m") {
			expected[from] += pdr.Numbers("expected")[i]
			received[from] += pdr.Numbers("received")[i]
		}
	}
	return expected, received
}

func TestDeliveryIsWithinTwoPointsOfStockNS3(t *testing.T) {
	curves, _ := filepath.Glob(reference("*.ns3.csv"))
	if len(curves) == 0 {
		t.Fatal("no reference curves")
	}
	for _, curve := range curves {
		t.Run(filepath.Base(curve), func(t *testing.T) {
			text, err := os.ReadFile(curve)
			if err != nil {
				t.Fatal(err)
			}
			rows, err := csv.NewReader(strings.NewReader(string(text))).ReadAll()
			if err != nil {
				t.Fatal(err)
			}
			expected, received := pooled(t, 12, strings.TrimSuffix(curve, ".ns3.csv")+".yaml")
			worst := 0.0
			for _, row := range rows[1:] {
				from, _ := strconv.ParseFloat(row[0], 64)
				want, _ := strconv.ParseFloat(row[4], 64)
				got := received[from] / expected[from]
				worst = max(worst, math.Abs(got-want))
				if !(math.Abs(got-want) <= 0.02) {
					t.Errorf("from %v m: delivery %.4f, in ns-3 %.4f", from, got, want)
				}
			}
			t.Logf("largest gap: %.2f points", 100*worst)
		})
	}
}
