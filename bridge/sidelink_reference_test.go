package bridge_test

import (
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"strconv"
	"testing"

	"github.com/v2xbridge/v2xbridge/internal/testenv"
)

// publishedCurves reads a shared file, and groups its rows by their first columns. Text counts as 0.
func publishedCurves(t *testing.T, name string, columns int) (keys [][]string, curves [][]map[string]float64) {
	f, err := os.Open(testenv.Shared(t, name))
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	rows, err := csv.NewReader(f).ReadAll()
	if err != nil || len(rows) < 2 {
		t.Fatal(len(rows), err)
	}
	for _, row := range rows[1:] {
		if len(keys) == 0 || fmt.Sprint(keys[len(keys)-1]) != fmt.Sprint(row[:columns]) {
			keys, curves = append(keys, row[:columns]), append(curves, nil)
		}
		point := map[string]float64{}
		for i, cell := range row {
			point[rows[0][i]], _ = strconv.ParseFloat(cell, 64)
		}
		curves[len(curves)-1] = append(curves[len(curves)-1], point)
	}
	return keys, curves
}

func wantMeanErrorWithin(t *testing.T, errors []float64, points float64) {
	t.Helper()
	var total, bias, worst float64
	for _, e := range errors {
		total, bias, worst = total+math.Abs(e), bias+e, max(worst, math.Abs(e))
	}
	n := float64(len(errors)) / 100
	t.Logf("mean error %.1f points, bias %+.1f, worst %.1f", total/n, bias/n, 100*worst)
	if !(total/n <= points) {
		t.Errorf("the limit is %v points", points)
	}
}

func TestLTEFollowsTheCurvesOfGonzalezMartin(t *testing.T) {
	keys, curves := publishedCurves(t, "sidelink/gonzalez-2019.csv", 4)
	for i, curve := range curves {
		t.Run(fmt.Sprint(keys[i]), func(t *testing.T) {
			c, name, limit := curve[0], "gonzalez", 3.0
			if c["subchannels"] == 2 {
				name, limit = "gonzalez-2", 5
			}
			if c["vehicles_per_km"] > 100 && testing.Short() {
				t.Skip("long")
			}
			// Their curves are for one density. Placed at random, one seed's vehicles have another in the measured stretch.
			expected, received := pooled(t, 1, name, "mobility.spacing=even", fmt.Sprint("mobility.vehicles=", 5*c["vehicles_per_km"]),
				fmt.Sprintf("beacon.period.every=%vms", 1000/c["beacons_hz"]), fmt.Sprint("beacon.power.dbm=", c["power_dbm"]))
			var errors []float64
			for _, point := range curve[:len(curve)-1] { // their last bin seems to be half as wide
				d := point["distance_m"]
				errors = append(errors, (received[d-12.5]+received[d])/(expected[d-12.5]+expected[d])-point["pdr"])
			}
			wantMeanErrorWithin(t, errors, limit)
		})
	}
}

func TestLTEAndNRFollowWiLabV2Xsim(t *testing.T) {
	keys, curves := publishedCurves(t, "sidelink/wilab-highway.csv", 1)
	for i, curve := range curves {
		name := map[string]string{"LTE-V2X": "wilab-lte", "NR-V2X": "wilab-nr"}[keys[i][0]]
		t.Run(name, func(t *testing.T) {
			expected, received := pooled(t, 6, name)
			var errors []float64
			for _, point := range curve {
				errors = append(errors, received[point["from_m"]]/expected[point["from_m"]]-point["pdr"])
			}
			wantMeanErrorWithin(t, errors, 3)
		})
	}
}
