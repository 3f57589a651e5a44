package report

import (
	"cmp"
	"fmt"
	"path"
	"regexp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/v2xbridge/v2xbridge/internal/config/scenario"
	"github.com/v2xbridge/v2xbridge/results"
)

// setup is a run's stored settings. They are read as a plain tree, since they may come from
// another release, or name models and files that are not here.
type setup map[string]any

// readSetup leaves out the parts of a preset that the run did without.
func readSetup(run *results.Run) setup {
	var tree map[string]any
	_ = yaml.Unmarshal(run.Scenario, &tree) // what cannot be read goes unmentioned
	s := setup(tree)
	if radio, ok := s["radio"].(map[string]any); ok && slices.Contains(run.Summary.Notes, scenario.NoBuildings) {
		obstacles, _ := radio["obstacles"].([]any)
		radio["obstacles"] = slices.DeleteFunc(obstacles, func(o any) bool {
			model, _ := o.(map[string]any)
			return model["model"] == "buildings"
		})
	}
	if model, ok := s.at("radio.propagation").(map[string]any); ok && slices.Contains(run.Summary.Notes, scenario.NoStreets) {
		model["streets"] = "none"
	}
	return s
}

// at returns the value of a dotted key, or nil.
func (s setup) at(key string) any {
	var value any = map[string]any(s)
	for name := range strings.SplitSeq(key, ".") {
		m, _ := value.(map[string]any)
		value = m[name]
	}
	return value
}

// text returns a value as it is written, or "".
func (s setup) text(key string) string {
	if value := s.at(key); value != nil {
		return fmt.Sprint(value)
	}
	return ""
}

// items returns the mappings in a list.
func (s setup) items(key string) (items []setup) {
	list, _ := s.at(key).([]any)
	for _, item := range list {
		if m, ok := item.(map[string]any); ok {
			items = append(items, m)
		}
	}
	return items
}

var plainTime = regexp.MustCompile(`^([\d.]+)(m?s)$`)

// fill puts values in the place of {keys}, with a space before the unit of a time. It returns "" if one is absent.
func (s setup) fill(template string) string {
	var b strings.Builder
	for i, part := range strings.Split(strings.ReplaceAll(template, "}", "{"), "{") {
		if i%2 == 1 {
			if part = s.text(part); part == "" {
				return ""
			}
			part = plainTime.ReplaceAllString(part, "$1 $2")
		}
		b.WriteString(part)
	}
	return b.String()
}

// list joins the parts that are not empty.
func list(separator string, parts ...string) string {
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), separator)
}

// inProse spells a model's name as a paper would.
func inProse(model string) string {
	return cmp.Or(map[string]string{
		"csma": "CSMA/CA", "dtdma": "D-TDMA", "busy-coll": "BUSY/COLL", "t109": "ARIB STD-T109", "lte-v2x": "LTE-V2X mode 4", "nr-v2x": "NR-V2X mode 2",
		"tr37885": "TR 37.885", "p1411": "P.1411", "winner-b1": "WINNER+ B1", "nakagami": "Nakagami", "nist": "NIST", "ns3": "ns-3", "ns2": "ns-2",
	}[model], model)
}

// fact is a line of a page's header.
type fact struct{ Label, Text string }

func (s setup) facts() []fact {
	if s.text("mobility.model") == "" {
		return nil
	}
	preset := ""
	if name := s.text("radio.preset"); name != "" && name != "ns3" {
		preset = "preset " + name
	}
	network := ""
	if name := s.text("network.model"); name != "native" {
		network = s.fill("simulated by {network.model}")
	}
	return []fact{
		{"Map", s.place()},
		{"Radio", list(" · ", s.technologies(), network, preset, s.fill("{radio.frequency_mhz} MHz"), s.power(), s.pathLoss(), s.fading())},
		{"Obstacles", s.obstacles()},
		{"Messages", list(" · ", s.beacons(), s.applications(), s.fill("seed {seed}"))},
	}
}

func (s setup) place() string {
	name := func(key string) string { return path.Base(strings.ReplaceAll(s.text(key), `\`, "/")) }
	model := s.text("mobility.model")
	switch {
	case s.text("mobility.map") != "":
		return name("mobility.map") + ", with the trace " + name("mobility.file")
	case s.text("mobility.file") != "":
		return name("mobility.file") + map[string]string{"sumo": ", run in SUMO", "trace": ", a trace", "fixed": ", fixed positions"}[model]
	}
	return cmp.Or(s.fill(map[string]string{
		"highway":   "a straight highway of {mobility.length_m} m with {mobility.lanes} lanes each way",
		"sumo-road": "a straight road of {mobility.length_m} m, run in SUMO",
		"grid":      "a {mobility.size_m} m square of streets {mobility.spacing_m} m apart, with standing vehicles",
		"sumo-grid": "a {mobility.size_m} m square of streets {mobility.spacing_m} m apart, run in SUMO",
	}[model]), "the mobility "+model)
}

func (s setup) macs() string {
	names := []string{s.text("mac.model")}
	for _, g := range s.items("groups") {
		names = append(names, g.text("mac.model"))
	}
	return list(" and ", slices.Compact(slices.Sorted(slices.Values(names)))...)
}

// technologies names the radios and MACs of the scenario and of its groups.
func (s setup) technologies() string {
	var all []string
	for _, g := range append([]setup{s}, s.items("groups")...) {
		mac := cmp.Or(g.text("mac.model"), s.text("mac.model"))
		name := inProse(mac)
		if !strings.HasSuffix(mac, "-v2x") {
			name = list(" ", cmp.Or(g.text("radio.standard"), "802.11p"), s.fill("at {radio.rate_mbps} Mb/s"), "with", inProse(mac))
		}
		if !slices.Contains(all, name) {
			all = append(all, name)
		}
	}
	return strings.Join(all, " and ")
}

func (s setup) power() string {
	if s.text("beacon.power.model") == "fixed" {
		return s.fill("{beacon.power.dbm} dBm")
	}
	return s.fill("power control {beacon.power.model}")
}

func (s setup) pathLoss() string {
	return list(" ", inProse(s.text("radio.propagation.model")), s.text("radio.propagation.environment"), "path loss")
}

func (s setup) fading() string {
	if model := s.text("radio.fading.model"); model != "none" && model != "" {
		return inProse(model) + " fading"
	}
	return ""
}

// blockersInPathLoss lists what blocks a link within the model of path loss itself.
func (s setup) blockersInPathLoss() (all []string) {
	if streets := s.text("radio.propagation.streets"); streets != "none" && s.text("radio.propagation.environment") != "highway" {
		all = append(all, map[string]string{"map": "the map's buildings and corners", "grid": "the blocks of a street grid", "auto": "street corners"}[streets])
	}
	if s.text("radio.propagation.vehicle_blocking") == "true" {
		all = append(all, "random blocking by vehicles")
	}
	return all
}

// obstacles says what blocks a link, whether as an obstacle or inside the path loss.
func (s setup) obstacles() string {
	all := s.blockersInPathLoss()
	for _, o := range s.items("radio.obstacles") {
		all = append(all, cmp.Or(o.fill("{model}, {wall_db} dB a wall and {inside_db_per_m} dB/m"), o.text("model")))
	}
	return cmp.Or(list(" · ", all...), "none")
}

func (s setup) beacons() string {
	if s.text("beacon.enabled") == "false" {
		return "no beacons"
	}
	what := s.fill("beacons of {beacon.bytes} bytes")
	if message := s.text("beacon.message"); message != "" && message != "none" {
		what = strings.ToUpper(message) + " messages"
	}
	if s.text("beacon.period.model") == "fixed" {
		return what + s.fill(" every {beacon.period.every}")
	}
	return what + s.fill(" timed by {beacon.period.model}")
}

// apps returns the first of each model of application, in the scenario or in a group.
func (s setup) apps() (all []setup) {
	for _, g := range append([]setup{s}, s.items("groups")...) {
		for _, app := range g.items("apps") {
			if !slices.ContainsFunc(all, func(other setup) bool { return other.text("model") == app.text("model") }) {
				all = append(all, app)
			}
		}
	}
	return all
}

func (s setup) applications() string {
	var names []string
	for _, app := range s.apps() {
		names = append(names, "application "+app.text("model"))
	}
	return list(" · ", names...)
}
