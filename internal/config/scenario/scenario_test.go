package scenario

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/v2xbridge/v2xbridge/configs"
	"github.com/v2xbridge/v2xbridge/internal/config/catalog"
	"github.com/v2xbridge/v2xbridge/sim"
)

func load(t *testing.T, name, text string, sets ...string) (*Scenario, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	return Load(path, sets...)
}

func mustLoad(t *testing.T, name, text string, sets ...string) *Scenario {
	t.Helper()
	s, err := load(t, name, text, sets...)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestFaultsNameTheFileThePlaceAndTheCause(t *testing.T) {
	for text, want := range map[string]string{
		"seed: 1\ndurration: 1s":                           `s.yaml:2: durration: unknown key; did you mean "duration"?`,
		"results: {range: 300}":                            `results.range: unknown key; did you mean "range_m"?`,
		"results: {colour: }":                              `results.colour: unknown key; the nearest is`,
		"mac: {model: cmsa}":                               `mac.model: unknown model "cmsa"; did you mean "csma"?`,
		"radio: {propagation: {model: disk, exponent: 2}}": "radio.propagation.exponent: unknown key of model disk",
		"duration: 20":                                     "duration: a duration needs a unit",
		"duration: '20'":                                   "not a duration with a unit",
		"duration: -1s":                                    "duration: -1s is too small",
		"beacon: {period: {every: 0s}}":                    "beacon.period.every: 0s is too small",
		"beacon: {bytes: many}":                            `beacon.bytes: expected a number, found the text "many"`,
		"beacon: {bytes: 1.5}":                             "expected a whole number",
		"beacon: {bytes: 0}":                               "beacon.bytes: 0 is too small",
		"beacon: {bytes: 5000}":                            "set packet_bytes",
		"beacon: {power: {dbm: .nan}}":                     "beacon.power.dbm: expected a number",
		"radio: {frequency_mhz: .inf}":                     "radio.frequency_mhz: expected a number",
		"radio: {rate_mbps: 5}":                            "5 is not one of 3, 4.5, 6",
		"radio: {sensitivity_dbm: -110}":                   "radio.cutoff_dbm",
		"mac: {model: }":                                   "mac.model: no value; choose from csma",
		"radio: 6":                                         "radio: expected keys with values",
		"seed: -1":                                         "seed: -1 is too small",
		"seed: 1\nSeed: 2":                                 "seed: given twice",
		"seed: 1\nseed: 2":                                 "line 2",
		"seed: 1\n---\nseed: 2":                            "second document",
		"- 1":                                              "expected keys with values",
		"seed: [1":                                         "line 1",
		"seed: " + strings.Repeat("[", 100):                "nested more than",
		"format: 2\nnovelty: 1":                            "format: 2 is newer than this release",
		"radio: {capture_db: none}":                        "radio.capture_db: write null for none",
		"controller: none":                                 "controller: write null for none",
		"groups: none":                                     "groups: write [] for none",
		"results: {bin_m: 0.01}":                           "the limit is 10000",
		"results: {senders: [rsu]}":                        `results.senders: there is no group "rsu"`,
		"results: {views: [{name: ../x}]}":                 "results.views.0.name",
		"duration: 1s\nresults: {warm_up: 1s}":             "s.yaml:2: results.warm_up",
		"mobility: {model: fixed}":                         "mobility.file",
		"mobility: {model: fixed, file: none.csv}":         "mobility.file: there is no file",
		"beacon: {period: trc}":                            "mac csma has no slots",
		"mac: dtdma\nbeacon: {bytes: 1500}":                "s.yaml:2: beacon: mac dtdma: 1500 bytes",
		"groups: [{name: a}, {name: a}]":                   `groups.1.name: "a" is taken`,
		"groups:\n- at: [{x_m: 1e12}]":                     "s.yaml:2: groups.0.at.0.x_m: 1e+12 is too large",
		"groups: [{radio: {frequency_mhz: 700}}]":          "groups.0.radio.frequency_mhz: unknown key",
	} {
		if _, err := load(t, "s.yaml", text); !errors.Is(err, sim.ErrInput) || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "s.yaml") {
			t.Errorf("%.60q:\n got %v\nwant %s", text, err, want)
		}
	}
	for name, c := range map[string][2]string{
		"syntax.json": {"{\n\"seed\": 1,,\n}", "syntax.json:2:"},
		"twice.json":  {`{"seed": 1, "seed": 2}`, "already defined"},
		"syntax.toml": {"seed = 1\nduration = ", "syntax.toml:2:"},
	} {
		if _, err := load(t, name, c[0]); !errors.Is(err, sim.ErrInput) || !strings.Contains(err.Error(), c[1]) {
			t.Errorf("%s: got %v, want %s", name, err, c[1])
		}
	}
}

func TestFormatsAndSpellingsAgree(t *testing.T) {
	want := mustLoad(t, "s.yaml", "duration: 90s\nradio:\n  rate_mbps: 4.5\n  fading: {model: nakagami}\n").YAML()
	for name, text := range map[string]string{
		"s.json":     "\ufeff{\"duration\": \"90s\",\r\n\t\"radio\": {\"rate_mbps\": 4.5, \"fading\": \"nakagami\"}}",
		"s.toml":     "duration = '1m30s'\n[radio]\nrate_mbps = 4.5\nfading.model = 'ｎａｋａｇａｍｉ'",
		"a b.YML":    "Duration: 1.5 min\r\nRADIO:\r\n\tRate_Mbps: 4.5\r\n\tfading: Nakagami\r\n",
		"no-suffix":  "{duration: 90s, radio: {rate_mbps: 4.5, fading: nakagami}}",
		"utf16.yaml": "\xff\xfe" + strings.Join(strings.Split("{duration: 90s, radio: {rate_mbps: 4.5, fading: nakagami}}", ""), "\x00") + "\x00",
	} {
		if diff := cmp.Diff(string(want), string(mustLoad(t, name, text).YAML())); diff != "" {
			t.Errorf("%s:\n%s", name, diff)
		}
	}
}

func TestSet(t *testing.T) {
	const base = "radio: {propagation: {exponent: 3}}\ngroups: [{name: bus, types: [bus]}]"
	for sets, same := range map[string]string{
		"radio.propagation.model=disk":                              "radio: {propagation: disk}\ngroups: [{name: bus, types: [bus]}]",
		"radio.propagation.range_m=77;radio.propagation.model=disk": "radio: {propagation: {model: disk, range_m: 77}}\ngroups: [{name: bus, types: [bus]}]",
		"radio.propagation.model=log-distance":                      base,
		"groups.bus.beacon.bytes=50;groups[0].share=0.5":            "radio: {propagation: {exponent: 3}}\ngroups: [{name: bus, types: [bus], share: 0.5, beacon: {bytes: 50}}]",
		"Beacon.Power={model: cycle, levels_dbm: [1, 2]}":           base + "\nbeacon: {power: {model: cycle, levels_dbm: [1, 2]}}",
	} {
		if diff := cmp.Diff(string(mustLoad(t, "s.yaml", same).YAML()), string(mustLoad(t, "s.yaml", base, strings.Split(sets, ";")...).YAML())); diff != "" {
			t.Errorf("%s:\n%s", sets, diff)
		}
	}
	for set, want := range map[string]string{"seed": "key=value", "groups.car.share=1": "none has that index or name", "sede=1": "--set: sede: unknown key", "sede.x=1": "--set: sede: unknown key"} {
		if _, err := load(t, "s.yaml", base, set); !errors.Is(err, sim.ErrInput) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", set, err, want)
		}
	}
}

func TestNoneIsAnEmptyListOfModels(t *testing.T) {
	const base = "radio: {preset: veins}\napps: [denm]\ngroups: [{name: bus}]"
	for sets, same := range map[string]string{
		"radio.obstacles=none":                                "radio.obstacles=[]",
		"radio.obstacles=[{model: None}]":                     "radio.obstacles=[]",
		"radio.obstacles=none;radio.obstacles.+=vehicles":     "radio.obstacles=vehicles",
		"its.gatekeeper=fixed;groups.bus.its.gatekeeper=none": "its={gatekeeper: fixed};groups.bus.its.gatekeeper=null",
		"apps=none":            "apps=[]",
		"groups.bus.apps=none": "groups.bus.apps=[]",
	} {
		if diff := cmp.Diff(string(mustLoad(t, "s.yaml", base, strings.Split(same, ";")...).YAML()), string(mustLoad(t, "s.yaml", base, strings.Split(sets, ";")...).YAML())); diff != "" {
			t.Errorf("%s:\n%s", sets, diff)
		}
	}
}

func TestGroupsInheritWhatTheyDoNotSet(t *testing.T) {
	s := mustLoad(t, "s.yaml", "groups: [{beacon: {power: {dbm: 5}}, radio: {antenna: {height_m: 6}}}]\nbeacon: {bytes: 77}\nradio: {rate_mbps: 12}")
	g := s.Groups[0]
	_, power := catalog.Models.Describe(g.Beacon.Power)
	_, usual := catalog.Models.Describe(s.Beacon.Power)
	if g.Beacon.Bytes != 77 || g.Radio.Rate != 12 || g.Radio.Antenna.Height != 6 || s.Radio.Antenna.Height != 1.5 || power["dbm"] != 5 || usual["dbm"] != 20 {
		t.Errorf("%+v", g)
	}
}

func TestResolvedBuiltInsLoadAsThemselves(t *testing.T) {
	for _, name := range configs.Scenarios() {
		s, err := Load(name)
		if err != nil {
			t.Fatal(err)
		}
		if diff := cmp.Diff(string(s.YAML()), string(mustLoad(t, "s.yaml", string(s.YAML())).YAML())); diff != "" {
			t.Errorf("%s:\n%s", name, diff)
		}
	}
}

func FuzzScenario(f *testing.F) {
	for _, name := range configs.Scenarios() {
		text, _ := configs.Scenario(name)
		f.Add(text, "seed=2")
	}
	f.Add([]byte("a: &a [*a]"), "groups.0.at.0.x_m=1")
	f.Add([]byte("{1: 2, radio: {3: 4}}"), "radio.model=.")
	f.Fuzz(func(t *testing.T, text []byte, set string) {
		overrides, err := ParseOverrides([]string{set})
		var d *Document
		if err == nil {
			d, err = ParseDocument("s.yaml", text)
		}
		var s *Scenario
		if err == nil {
			s, err = d.Scenario(overrides...)
		}
		if err != nil {
			if !errors.Is(err, sim.ErrInput) {
				t.Fatalf("not marked as bad input: %v", err)
			}
			return
		}
		if again := mustLoad(t, "s.yaml", string(s.YAML())); !bytes.Equal(again.YAML(), s.YAML()) {
			t.Fatal(cmp.Diff(string(s.YAML()), string(again.YAML())))
		}
	})
}

func TestAGroupThatWeNameYieldsToTheUsers(t *testing.T) {
	for text, want := range map[string]string{
		"apps: [signals]": "signals default",
		"apps: [signals]\ngroups: [{name: signals}]": "signals v2xbridge_signals default",
		"groups: [{share: 0.5}, {name: group0}]":     "v2xbridge_group0 group0 default",
	} {
		s := parsed(t, text)
		for _, s := range []*Scenario{s, parsed(t, string(s.YAML()))} {
			if got := strings.Join(s.GroupNames(), " "); got != want {
				t.Errorf("%s: the groups are %s", text, got)
			}
		}
	}
}

func TestAStoredScenarioWarnsOfAModelThatWasAnothers(t *testing.T) {
	for models, want := range map[string]int{`{"beacon.power": ["fixed"], "mac": ["dtdma"]}`: 1, `{}`: 0} {
		dir := t.TempDir()
		path := filepath.Join(dir, "scenario.yaml")
		if err := errors.Join(os.WriteFile(path, Defaults().YAML(), 0o666),
			os.WriteFile(filepath.Join(dir, "run.json"), []byte(`{"own_names": {"models": `+models+`}}`), 0o666)); err != nil {
			t.Fatal(err)
		}
		if s, err := Load(path); err != nil || len(s.Warnings) != want {
			t.Errorf("with %s: %v, %v", models, s, err)
		}
	}
}

func TestSetReachesAnItemOfAnyList(t *testing.T) {
	const base = "apps: denm\ngroups: {name: u, at: {x_m: 1, y_m: 2}}"
	for sets, same := range map[string]string{
		"groups.0.at.0.x_m=5":             "groups.0.at={x_m: 5, y_m: 2}",
		"groups.u.at.+={x_m: 7}":          "groups.0.at=[{x_m: 1, y_m: 2}, {x_m: 7}]",
		"groups.1.at.0.x_m=4":             "groups.+={at: {x_m: 4}}",
		"apps.0.events.0.node=v1":         "apps.0.events={node: v1}",
		"groups.1.ids=a;groups.1.ids.+=b": "groups.+={ids: [a, b]}",
	} {
		s := mustLoad(t, "s.yaml", base, strings.Split(sets, ";")...)
		if diff := cmp.Diff(string(mustLoad(t, "s.yaml", base, same).YAML()), string(s.YAML())); diff != "" || s.Warnings != nil {
			t.Errorf("%s: %q\n%s", sets, s.Warnings, diff)
		}
	}
}

func TestSetSaysThatItDropsTheItemsOfAListThatIsNotWrittenOut(t *testing.T) {
	const base = "radio: {preset: veins}\napps: denm\ngroups: {name: u, share: 0.5}"
	for set, key := range map[string]string{
		"radio.obstacles.+=vehicles":        "radio.obstacles",
		"groups.u.apps.+=cpm":               "groups.0.apps",
		"groups.u.apps.0.radius_m=50":       "groups.0.apps",
		"results.requirements.0.range_m=50": "results.requirements",
	} {
		s, err := load(t, "s.yaml", base, set)
		said := fmt.Sprint(err)
		if err == nil {
			said = strings.Join(s.Warnings, "")
		}
		if !strings.Contains(said, "does not write out "+key+",") {
			t.Errorf("%s: %s", set, said)
		}
	}
	if s := mustLoad(t, "s.yaml", base, "groups.u.apps.+=cpm", "groups.u.apps=cpm"); s.Warnings != nil {
		t.Error(s.Warnings)
	}
}
