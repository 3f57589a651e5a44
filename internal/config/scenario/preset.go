package scenario

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/v2xbridge/v2xbridge/internal/config/catalog"
	"github.com/v2xbridge/v2xbridge/internal/config/settings"
	"github.com/v2xbridge/v2xbridge/internal/radio/network"
	"github.com/v2xbridge/v2xbridge/mobility"
	"github.com/v2xbridge/v2xbridge/phy/propagation"
)

// Preset is a set of defaults for the radio and for the beacons' power. docs/radio.md gives the source of each value.
type Preset struct {
	Source string
	radio  map[string]any
	dbm    float64
	// What the preset does without on a map that lacks it.
	buildingsOptional, roadsOptional bool
}

// Presets are the choices of radio.preset besides ns3, whose values are those of Defaults.
var Presets = map[string]Preset{
	"veins": {
		Source: "the example scenario of Veins 5",
		radio: map[string]any{
			"frequency_mhz": 5890, "propagation": settings.BuiltIn + "free-space", "obstacles": []any{settings.BuiltIn + "buildings"},
			"noise_dbm": -98, "cutoff_dbm": -110, "sensitivity_dbm": -110, "carrier_sense_dbm": -65,
			"preamble_sinr_db": -10, // Veins locks on a frame by its power alone
			"antenna":          map[string]any{"height_m": 1.895},
		},
		dbm:               13.01, // 20 mW
		buildingsOptional: true,
	},
	"highway": preset37885(map[string]any{"model": settings.BuiltIn + "tr37885", "environment": "highway"}),
	"urban":   preset37885(map[string]any{"model": settings.BuiltIn + "tr37885", "environment": "urban", "streets": "map"}),
}

func preset37885(channel map[string]any) Preset {
	return Preset{
		Source: "the channel of 3GPP TR 37.885, with the antenna gain and noise figure of WiLabV2Xsim",
		radio: map[string]any{
			"propagation": channel, "noise_dbm": -95, "sensitivity_dbm": -85, "antenna": map[string]any{"gain_dbi": 3},
			"cutoff_dbm": -115, // a sidelink decodes narrow signals far below the noise of 10 MHz
		},
		dbm:           23,
		roadsOptional: channel["streets"] == "map",
	}
}

// radioKeys returns a copy of what a tree has under radio.
func radioKeys(tree any) map[string]any {
	top, _ := tree.(map[string]any)
	radio, _ := take(maps.Clone(top), "radio").(map[string]any)
	return maps.Clone(radio)
}

// applyPreset changes the defaults to those of the tree's preset. Decoding the tree refuses an unknown one.
func (s *Scenario) applyPreset(tree any) error {
	decoder := settings.Decoder{Table: catalog.Models}
	named := s.Radio
	_ = decoder.Decode(&named, map[string]any{"preset": take(radioKeys(tree), "preset")})
	p, ok := Presets[named.Preset]
	if !ok {
		return nil
	}
	if err := decoder.Decode(&s.Radio, p.radio); err != nil {
		return err
	}
	return decoder.Decode(&s.Beacon, map[string]any{"power": map[string]any{"dbm": p.dbm}})
}

// PresetDefaults returns the scenario of a file that only names a preset, or Defaults for an unknown name.
func PresetDefaults(name string) *Scenario {
	s := Defaults()
	_ = s.applyPreset(map[string]any{"radio": map[string]any{"preset": name}}) // our own presets decode
	return s
}

// presetWarning names the keys of a file that keep a preset which was chosen outside the file from taking full effect.
func (s *Scenario) presetWarning(d *Document, w *overrider) string {
	written := radioKeys(d.Tree)
	var kept []string
	for _, key := range slices.Sorted(maps.Keys(Presets[s.Radio.Preset].radio)) {
		if take(written, key) != nil && !w.touches("radio."+key) {
			kept = append(kept, "radio."+key)
		}
	}
	if len(kept) == 0 || w.origin("radio.preset") == nil {
		return ""
	}
	return fmt.Sprintf("%s sets %s, and that overrides the preset %s", d.Label, strings.Join(kept, ", "), s.Radio.Preset)
}

// The optional interfaces by which models of propagation and obstacles say what they take from the map.
type (
	buildingsUser interface{ NeedsBuildings() }
	roadsUser     interface {
		WithoutRoads() (law propagation.Model, needed bool)
	}
	buildingsBlind interface{ IgnoresBuildings() bool }
)

// FitToMap leaves out the parts of a preset that need buildings or roads which the map lacks,
// and says what it has left out. Without a preset, a model refuses such a map.
func (r *Radio) FitToMap(m *mobility.Map) (c network.Channel, note string) {
	c = r.Channel
	preset, needsBuildings := Presets[r.Preset], is[buildingsUser, propagation.Obstacle]
	if preset.buildingsOptional && len(m.Buildings) == 0 && slices.ContainsFunc(c.Obstacles, needsBuildings) {
		c.Obstacles = slices.DeleteFunc(slices.Clone(c.Obstacles), needsBuildings)
		note = "the mobility has no buildings, so under the preset " + r.Preset + " none blocks a link"
	}
	if law, ok := c.Propagation.(roadsUser); ok && preset.roadsOptional && len(m.Roads) == 0 {
		if without, needed := law.WithoutRoads(); needed {
			c.Propagation = without
			note = "the mobility has no map of streets, so under the preset " + r.Preset + " no building blocks a link"
		}
	}
	return c, note
}

// IgnoresBuildings reports whether a link loses as much through a building as along a street.
func (r *Radio) IgnoresBuildings() bool {
	mayHeed := func(o propagation.Obstacle) bool {
		blind, says := o.(buildingsBlind)
		return !says || !blind.IgnoresBuildings()
	}
	law, knowsPlaces := r.Propagation.(propagation.Obstacle)
	return (!knowsPlaces || !mayHeed(law)) && !slices.ContainsFunc(r.Obstacles, mayHeed)
}
