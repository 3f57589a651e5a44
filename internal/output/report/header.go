package report

import (
	"cmp"
	"slices"
	"strings"
)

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
	if !s.isDefault("network") {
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
	m := s.model("mobility")
	return cmp.Or(m.phrase(), "the mobility "+m.Name)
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
		mac := g.model("mac")
		if mac.Name == "" {
			mac = s.model("mac")
		}
		name := mac.title()
		if _, own := mac.Defaults.(interface{ OwnRadio() }); !own {
			name = list(" ", cmp.Or(g.text("radio.standard"), "802.11p"), s.fill("at {radio.rate_mbps} Mb/s"), "with", name)
		}
		if !slices.Contains(all, name) {
			all = append(all, name)
		}
	}
	return strings.Join(all, " and ")
}

func (s setup) power() string {
	return cmp.Or(s.model("beacon.power").phrase(), s.fill("power control {beacon.power.model}"))
}

func (s setup) pathLoss() string {
	return list(" ", s.model("radio.propagation").title(), s.text("radio.propagation.environment"), "path loss")
}

func (s setup) fading() string {
	if m := s.model("radio.fading"); m.Name != "" && !s.isDefault("radio.fading") {
		return m.title() + " fading"
	}
	return ""
}

// blockersInPathLoss lists what blocks a link within the model of path loss itself.
func (s setup) blockersInPathLoss() []string {
	if law, ok := ask[interface{ Blockers() []string }](s.model("radio.propagation")); ok {
		return law.Blockers()
	}
	return nil
}

// obstacles says what blocks a link, whether as an obstacle or inside the path loss.
func (s setup) obstacles() string {
	all := s.blockersInPathLoss()
	for _, o := range s.items("radio.obstacles") {
		m := modelOf("radio.obstacles", o)
		all = append(all, list(", ", m.title(), m.phrase()))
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
	return list(" ", what, cmp.Or(s.model("beacon.period").phrase(), s.fill("timed by {beacon.period.model}")))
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
