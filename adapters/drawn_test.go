package adapters

import (
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/v2xbridge/v2xbridge/internal/config/catalog"
	"github.com/v2xbridge/v2xbridge/internal/config/scenario"
	"github.com/v2xbridge/v2xbridge/internal/cosim/mirror"
	"github.com/v2xbridge/v2xbridge/sim"
)

var draws = flag.Int("draws", 10, "how many drawn scenarios to mirror on each simulator")

// schema is the part of JSON Schema that scenarios use.
type schema struct {
	Ref              string             `json:"$ref"`
	Defs             map[string]*schema `json:"$defs"`
	Properties       map[string]*schema
	AnyOf            []*schema
	Type             any
	Enum             []any
	Const, Pattern   string
	Minimum, Maximum float64
}

// setting is one key, with the choice of model that it belongs to.
type setting struct {
	model, key string
	*schema
}

// settings lists the keys at and below a key. Lists are left out.
func (root *schema) settings(model, key string, s *schema) (list []setting) {
	switch {
	case s.Ref != "":
		return root.settings(model, key, root.Defs[strings.TrimPrefix(s.Ref, "#/$defs/")])
	case s.Enum != nil || s.Pattern != "" || s.Type == "number" || s.Type == "integer" || s.Type == "boolean":
		return []setting{{model, key, s}}
	case s.Properties["model"] != nil:
		model = key + ".model=" + s.Properties["model"].Const
	}
	for _, choice := range s.AnyOf {
		list = append(list, root.settings(model, key, choice)...)
	}
	for _, name := range slices.Sorted(maps.Keys(s.Properties)) {
		list = append(list, root.settings(model, key+"."+name, s.Properties[name])...)
	}
	return list
}

// draw returns a value from anywhere in the key's range.
func (s setting) draw(r *rand.Rand) any {
	logUniform := func(low, high float64) float64 { return low * math.Pow(high/low, r.Float64()) }
	x := s.Minimum + r.Float64()*(s.Maximum-s.Minimum)
	if s.Minimum >= 0 && s.Maximum >= 100 {
		x = logUniform(s.Minimum+1, s.Maximum+1) - 1
	}
	switch {
	case s.Enum != nil:
		return s.Enum[r.IntN(len(s.Enum))]
	case s.Pattern != "":
		return fmt.Sprintf("%.0fus", logUniform(5, 1e5))
	case s.Type == "boolean":
		return r.IntN(2) == 0
	case s.Type == "integer":
		return int(x)
	}
	return fmt.Sprintf("%.2f", x)
}

// Whatever the radio and the MAC are set to, a simulator refuses it before it starts, or agrees.
func TestMirrorHoldsForDrawnSettings(t *testing.T) {
	if testing.Short() {
		t.Skip("it spends its time in other programs")
	}
	var root schema
	text, err := json.Marshal(catalog.Models.Schema("", *scenario.Defaults()))
	if err = errors.Join(err, json.Unmarshal(text, &root)); err != nil {
		t.Fatal(err)
	}
	beacon := root.Properties["beacon"].Properties
	all := slices.Concat(root.settings("", "radio", root.Properties["radio"]), root.settings("", "mac", root.Properties["mac"]),
		root.settings("", "beacon.power", beacon["power"]), root.settings("", "beacon.class", beacon["class"]))
	road := []string{
		"mobility.vehicles=20", "mobility.length_m=700", "duration=200ms", "results={bin_m: 150, range_m: 450}",
		"beacon.bytes=400", "beacon.period.every=20ms",
	}
	onBoth(t, func(t *testing.T, network string) {
		load(t, network, "highway") // only to see that the simulator is there
		r := rand.New(rand.NewPCG(1, uint64(network[2])))
		for done := 0; done < *draws; {
			var sets []string
			for range 3 {
				s := all[r.IntN(len(all))]
				if s.model != "" {
					sets = append(sets, s.model)
				}
				sets = append(sets, fmt.Sprint(s.key, "=", s.draw(r)))
			}
			s, err := scenario.Load("highway", slices.Concat(road, sets, []string{"network.model=" + network})...)
			if errors.Is(err, sim.ErrInput) {
				continue
			} else if err != nil {
				t.Fatal(sets, err)
			}
			got, err := mirror.Run(t.Context(), s, mirror.Options{Seeds: 3, Out: t.TempDir()})
			if errors.Is(err, sim.ErrInput) && strings.Contains(err.Error(), "the mobility has no") {
				continue // the road has no buildings or streets, which shows only once it is opened
			}
			done++
			if err != nil {
				t.Errorf("%v: %v", sets, err)
			} else if b := got.Worst(); b.Excess() > tolerances[network] {
				t.Errorf("%v: a gap of %.1f points in %+v", sets, b.Gap(), b)
			}
		}
	})
}
