package scenario

import (
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/v2xbridge/v2xbridge/internal/config/settings"
)

func TestAnIDKeepsItsSpelling(t *testing.T) {
	ids := strings.Fields("001 010 08 0x1F 0o7 0b1 1_000 1.10 1.0 1e3 12E4 +5 -0 .5 .inf 12:30 2024-01-02 no 9007199254740993 123456789012345678901234")
	list := "[" + strings.Join(ids, ", ") + "]"
	inFile := mustLoad(t, "s.yaml", "groups: [{ids: "+list+"}]")
	for name, s := range map[string]*Scenario{
		"file":     inFile,
		"--set":    mustLoad(t, "s.yaml", "groups: [{}, {}, {name: 001}]", "groups.001.ids="+list),
		"resolved": mustLoad(t, "s.yaml", string(inFile.YAML())),
	} {
		if got := s.Groups[len(s.Groups)-1].IDs; !slices.Equal(got, ids) {
			t.Errorf("%s: %q", name, got)
		}
	}
}

func TestANumberIsDecimalUnlessItSaysOtherwise(t *testing.T) {
	for text, want := range map[string]int{"0100": 100, "0090": 90, "+010": 10, "1_000": 1000, "1e3": 1000, "200.0": 200, "0x40": 64} {
		for _, s := range []*Scenario{mustLoad(t, "s.yaml", "beacon: {bytes: "+text+"}"), mustLoad(t, "s.yaml", "", "beacon.bytes="+text)} {
			if s.Beacon.Bytes != want {
				t.Errorf("%s is %d, want %d", text, s.Beacon.Bytes, want)
			}
		}
	}
}

func TestSetAddsAnItem(t *testing.T) {
	s := mustLoad(t, "s.yaml", "groups: {name: a}", "groups.+={name: b}", "groups.+.name=c")
	if got := s.GroupNames(); !slices.Equal(got, []string{"a", "b", "c", "default"}) {
		t.Error(got)
	}
}

func TestASettingOfAnyTypeGetsPlainNumbers(t *testing.T) {
	var got struct {
		Free any `key:"free"`
	}
	tree, _ := settings.ParseYAML([]byte("free: {gain: 0.50, steps: [010]}"))
	if err := new(settings.Decoder).Decode(&got, tree); err != nil || !reflect.DeepEqual(got.Free, map[string]any{"gain": 0.5, "steps": []any{10}}) {
		t.Errorf("%#v, %v", got.Free, err)
	}
}

func TestAnchorsAndMerges(t *testing.T) {
	s := mustLoad(t, "s.yaml", "groups:\n- &a {name: a, share: 0.5, ids: [07]}\n- {name: b, <<: [{share: 0.25}, *a]}")
	if g := s.Groups[1]; g.Name != "b" || g.Share != 0.25 || !slices.Equal(g.IDs, []string{"07"}) {
		t.Errorf("%+v", g)
	}
}

func TestTrapsAreNamed(t *testing.T) {
	for text, want := range map[string]string{
		"mobility:\n\tmodel: highway\n  vehicles: 12":                 "line 2 is indented with a tab",
		"radio:\n  antenna:\n    height_m: 2\n\tnoise_dbm: -9":        "line 4 is indented with a tab",
		"groups:\n- name: a\n\u00a0\u00a0mac: dtdma":                  "s.yaml:3: the indent has a wide or non-breaking space (U+00A0)",
		"groups:\n- name: a\n\u3000mac: dtdma":                        "(U+3000)",
		"groups: [{ids: [*]}]":                                        "put text that begins with * in quotes",
		"beacon: {bytes:100}":                                         "put a space after the colon",
		"groups: [{ids: [true]}]":                                     "put it in quotes",
		"radio: {reception: {model: threshold, rates: {sinr_db: 4}}}": "rates.0.rate_mbps: missing",
		"seed: 1\nmac:\u00a0dtdma\ndrain: 1s":                         "line 2 has a wide colon, or a wide or non-breaking space",
		"beacon: {enabled: no}":                                       "expected true or false",
	} {
		if _, err := load(t, "s.yaml", text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

func TestQuotesDoNotChangeANumberOrASwitch(t *testing.T) {
	const quoted = `{"format": "1", "seed": "9007199254740993", "beacon": {"bytes": " 0100 ", "enabled": "false"},
		"radio": {"rate_mbps": "4.5", "reception": {"model": "table", "levels_db": ["-2.5", "1e1"], "error_rates": ["1", ".5"]}}}`
	want := string(mustLoad(t, "s.yaml", strings.ReplaceAll(quoted, `"`, "")).YAML())
	for _, name := range []string{"s.yaml", "s.json"} {
		if got := string(mustLoad(t, name, quoted).YAML()); got != want {
			t.Errorf("%s:\n%s", name, got)
		}
	}
	for text, want := range map[string]string{
		`"1,000"`: `found the text "1,000"`, `""`: `found the text ""`, `"true"`: `found the text "true"`,
		`".nan"`: "expected a number", `"100.5"`: "expected a whole number", `"-1"`: "too small",
	} {
		if _, err := load(t, "s.yaml", "beacon: {bytes: "+text+"}"); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", text, err, want)
		}
	}
}

func TestEveryErrorTableTakesTheSameLevels(t *testing.T) {
	const table = "levels_db: [-25, 20, 60, 100], error_rates: [1, 0, 0.0003, 0]}"
	mustLoad(t, "s.yaml", "radio: {reception: {model: table, "+table+"}")
	mustLoad(t, "s.yaml", "mac: {model: nr-v2x, data_errors: {"+table+", control_errors: {"+table+"}")
}
