package report

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/v2xbridge/v2xbridge/internal/config/scenario"
)

// methods returns a paragraph for a paper, or "" if the run has no settings.
func (r *Stored) methods() string {
	s, m := r.setup(), r.Summary.Metrics
	if s.text("mobility.model") == "" {
		return ""
	}
	var sentences []string
	say := func(parts ...string) {
		if sentence := list("", parts...); sentence != "" {
			sentences = append(sentences, sentence+".")
		}
	}
	tool := list(" ", "v2xbridge", r.Origin.Version)
	if !s.isDefault("network") {
		tool += ", coupled to " + s.model("network").cited()
	}
	say(fmt.Sprintf("We simulated %s nodes for %s s with %s", format(m["nodes"]), format(m["simulated_s"]), list(" and ", tool, r.Origin.Mobility)), s.fill(", using seed {seed}"))
	say("The setting was ", s.place())
	if warmUp := s.text("mobility.warm_up"); warmUp != "" && warmUp != "0s" {
		say("The traffic ran for ", warmUp, " before the radios started")
	}
	if s.text("equipped") != "1" {
		say(s.fill("A share of {equipped} of the vehicles had a radio"))
	}
	say("Nodes sent ", s.beacons(), list(" and ", s.fill(" at {radio.frequency_mhz} MHz"), s.model("beacon.power").phrase()),
		s.fill(", from antennas of {radio.antenna.gain_dbi} dBi at a height of {radio.antenna.height_m} m"))
	for _, control := range []string{"period", "power"} {
		if !s.isDefault("beacon." + control) {
			say("The ", control, " followed ", s.model("beacon."+control).cited())
		}
	}
	say("The radio was ", s.technologies())
	say("Medium access followed ", s.model("mac").cited())
	say(s.model("mac").phrase())
	for _, g := range s.items("groups") {
		if own := g.text("mac.model"); own != "" && own != s.text("mac.model") {
			say(g.fill("In group {name} it followed "), g.model("mac").cited())
		}
	}
	say(s.channel())
	if strings.Contains(s.technologies(), "802.11") {
		say("Reception of 802.11 frames followed ", s.model("radio.reception").cited(),
			s.fill(", with a sensitivity of {radio.sensitivity_dbm} dBm and carrier sense from {radio.carrier_sense_dbm} dBm"))
	}
	if preset, ok := scenario.Presets[s.text("radio.preset")]; ok {
		say("The radio's defaults came from ", preset.Source)
	}
	for _, g := range s.items("groups") {
		say(s.group(g))
	}
	for _, app := range s.apps() {
		a := modelOf("apps", app)
		say("Nodes ran ", cmp.Or(a.phrase(), "the application "+bracketed(a.title(), a.Source, a.changes())))
	}
	say(s.measurement())
	return strings.Join(sentences, " ")
}

func (s setup) channel() string {
	text := "Path loss followed " + s.model("radio.propagation").citedInFull()
	for _, o := range s.items("radio.obstacles") {
		text += ", with obstruction by " + modelOf("radio.obstacles", o).cited()
	}
	if s.obstacles() == "none" {
		text += ", without obstacles"
	} else if blockers := s.blockersInPathLoss(); len(blockers) > 0 {
		text += ", and took account of " + strings.Join(blockers, " and of ")
	}
	if law, ok := ask[interface{ Shadowed() bool }](s.model("radio.propagation")); ok && law.Shadowed() {
		text += ", with that model's random shadowing"
	}
	if s.fading() != "" {
		text += ", and fading followed " + s.model("radio.fading").citedInFull()
	}
	return text + s.fill(". The noise was {radio.noise_dbm} dBm in 10 MHz, and signals below {radio.cutoff_dbm} dBm were ignored")
}

// group says how a group differs from the rest of the scenario.
func (s setup) group(g setup) string {
	var own []string
	for _, key := range []string{"radio", "mac", "beacon"} {
		if theirs, ok := g[key].(map[string]any); ok && g.text(key+".model") == s.text(key+".model") {
			usual, _ := s[key].(map[string]any)
			for _, d := range differences(key, []any{theirs, usual}, nil) {
				if d.values[0] != absent {
					q := Describe(d.key)
					own = append(own, list(" ", q.Name, d.values[0], q.Unit))
				}
			}
		}
	}
	kind := cmp.Or(map[string]string{"roadside": "roadside unit", "unequipped": "unequipped node", "vehicle": "node"}[g.text("role")], g.text("role"))
	members := kind + "s"
	switch n := len(g.items("at")); {
	case n == 1:
		members = "one " + kind
	case n > 1:
		members = fmt.Sprint(n, " ", members)
	case g.text("share") != "1":
		members = g.fill("a share of {share} of the ") + members
	}
	text := g.fill("Group {name} held ") + members
	if own != nil {
		text += ", with " + strings.Join(own, ", ")
	}
	return text
}

func (s setup) measurement() string {
	text := s.fill("Delivery is the share of messages received, among all receivers within {results.range_m} m, in bins of {results.bin_m} m")
	if s.text("results.warm_up") != "0s" {
		text += s.fill(", after a warm-up of {results.warm_up}")
	}
	for _, key := range []string{"senders", "receivers", "area", "approaching_within_m"} {
		if value := inline(s.at("results." + key)); value != absent && value != "none" {
			text += "; " + key + ": " + value
		}
	}
	return text
}
