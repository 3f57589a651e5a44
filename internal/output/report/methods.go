package report

import (
	"cmp"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/v2xbridge/v2xbridge/internal/config/catalog"
	"github.com/v2xbridge/v2xbridge/internal/config/scenario"
)

// lookUp returns the source and the default settings of the model that stands at a key, if this program has it.
func lookUp(key, name string) (source string, defaults map[string]any) {
	for _, kind := range catalog.Models.Kinds() {
		for _, m := range kind.Models {
			if m.Name == name && (key == kind.Key || strings.HasSuffix(key, "."+kind.Key)) {
				_, defaults = catalog.Models.Describe(m.Defaults)
				return m.Source, defaults
			}
		}
	}
	return "", nil
}

// changes lists the settings of a model that are not its defaults.
func changes(key string, model setup) (changed []string) {
	_, defaults := lookUp(key, model.text("model"))
	for _, name := range slices.Sorted(maps.Keys(model)) {
		if value := inline(model[name]); name != "model" && value != inline(defaults[name]) {
			changed = append(changed, name+" "+value)
		}
	}
	return changed
}

// cited returns a model's name, and in brackets its source and the settings that were changed.
func cited(key string, model setup) string {
	name := model.text("model")
	source, _ := lookUp(key, name)
	settings := list(", ", changes(key, model)...)
	if name == "log-distance" || name == "nakagami" || name == "log-normal" { // these mean nothing without their numbers
		settings = list(", ", model.fill("exponent {exponent}, {loss_at_1m_db} dB at 1 m"), model.fill("m = {m}"), model.fill("σ = {sigma_db} dB"))
	}
	if strings.HasPrefix(source, "3GPP ") || strings.HasPrefix(source, "ITU-R ") || strings.HasPrefix(source, "ETSI ") { // a standard needs no other name
		name, source = source, ""
	}
	if details := list("; ", source, settings); details != "" {
		return inProse(name) + " (" + details + ")"
	}
	return inProse(name)
}

func (s setup) cite(key string) string {
	model, _ := s.at(key).(map[string]any)
	return cited(key, model)
}

// methods returns a paragraph for a paper, or "" if the run has no settings.
func (r *Stored) methods() string {
	s, m := readSetup(r.Run), r.Summary.Metrics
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
	if s.text("network.model") != "native" {
		tool += ", coupled to " + s.cite("network")
	}
	say(fmt.Sprintf("We simulated %s nodes for %s s with %s", format(m["nodes"]), format(m["simulated_s"]), list(" and ", tool, r.Origin.Mobility)), s.fill(", using seed {seed}"))
	say("The setting was ", s.place())
	if warmUp := s.text("mobility.warm_up"); warmUp != "" && warmUp != "0s" {
		say("The traffic ran for ", warmUp, " before the radios started")
	}
	if s.text("equipped") != "1" {
		say(s.fill("A share of {equipped} of the vehicles had a radio"))
	}
	say("Nodes sent ", s.beacons(), s.fill(" at {radio.frequency_mhz} MHz"), s.fill(" and {beacon.power.dbm} dBm"),
		s.fill(", from antennas of {radio.antenna.gain_dbi} dBi at a height of {radio.antenna.height_m} m"))
	for _, control := range []string{"period", "power"} {
		if s.text("beacon."+control+".model") != "fixed" {
			say("The ", control, " followed ", s.cite("beacon."+control))
		}
	}
	say("The radio was ", s.technologies())
	say("Medium access followed ", s.cite("mac"))
	say(s.sidelink())
	for _, g := range s.items("groups") {
		if own := g.text("mac.model"); own != "" && own != s.text("mac.model") {
			say(g.fill("In group {name} it followed "), g.cite("mac"))
		}
	}
	say(s.channel())
	if strings.Contains(s.technologies(), "802.11") {
		say("Reception of 802.11 frames followed ", s.cite("radio.reception"),
			s.fill(", with a sensitivity of {radio.sensitivity_dbm} dBm and carrier sense from {radio.carrier_sense_dbm} dBm"))
	}
	if preset, ok := scenario.Presets[s.text("radio.preset")]; ok {
		say("The radio's defaults came from ", preset.Source)
	}
	for _, g := range s.items("groups") {
		say(s.group(g))
	}
	for _, app := range s.apps() {
		say(application(app))
	}
	say(s.measurement())
	return strings.Join(sentences, " ")
}

// sidelink gives the settings that decide a sidelink's results, even if they are the defaults.
func (s setup) sidelink() string {
	if s.text("mac.subchannel_rb") == "" {
		return ""
	}
	return "The sidelink had " + list(", ", s.fill("{mac.bandwidth_mhz} MHz in subchannels of {mac.subchannel_rb} resource blocks"),
		s.fill("numerology {mac.numerology}"), s.fill("MCS {mac.mcs}"), s.fill("a limit of {mac.transmissions} on the transmissions of a packet"),
		s.fill("{mac.scheduling} scheduling"), s.fill("an RSRP threshold of {mac.rsrp_threshold_dbm} dBm"))
}

func application(app setup) string {
	name := app.text("model")
	if file := app.text("file"); name == "python" && file != "" {
		return "Nodes ran our own Python application " + filepath.Base(file)
	}
	source, _ := lookUp("apps", name)
	if details := list("; ", source, list(", ", changes("apps", app)...)); details != "" {
		name += " (" + details + ")"
	}
	return "Nodes ran the application " + name
}

func (s setup) channel() string {
	text := "Path loss followed " + s.cite("radio.propagation")
	for _, o := range s.items("radio.obstacles") {
		text += ", with obstruction by " + cited("radio.obstacles", o)
	}
	if s.obstacles() == "none" {
		text += ", without obstacles"
	} else if blockers := s.blockersInPathLoss(); len(blockers) > 0 {
		text += ", and took account of " + strings.Join(blockers, " and of ")
	}
	if s.text("radio.propagation.shadowing") == "true" {
		text += ", with that model's random shadowing"
	}
	if s.fading() != "" {
		text += ", and fading followed " + s.cite("radio.fading")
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
