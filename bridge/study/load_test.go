package study

import (
	"errors"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"

	"github.com/v2xbridge/v2xbridge/sim"
)

func TestStudiesAsPeopleSaveThem(t *testing.T) {
	const plain = "base: highway\nvariants:\n  - name: 高速道路の場合\n    set: {radio.rate_mbps: 12}\naxes:\n  beacon.bytes: [100, 200]\n"
	runsOf := func(name, text string) (runs []string) {
		s, err := Load(write(t, filepath.Join(t.TempDir(), name), text))
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		for _, r := range s.plan.Runs {
			runs = append(runs, r.Folder+" "+r.Label)
		}
		return runs
	}
	want := runsOf("plain.yaml", plain)
	for name, text := range map[string]string{
		"mark and CRLF.yaml": "\ufeff" + strings.ReplaceAll(plain, "\n", "\r\n\r\n"),
		"utf16.yaml":         must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(plain)),
		"shift-jis.yaml":     must(japanese.ShiftJIS.NewEncoder().String(plain)),
		"tabs.yml":           strings.Replace(plain, "  beacon", "\tbeacon", 1),
		"CASE.YAML":          strings.NewReplacer("base", "Base", "axes", "AXES", "beacon.bytes", "Beacon.Bytes", "radio", "Radio").Replace(plain),
		"nested.yaml":        strings.Replace(plain, "{radio.rate_mbps: 12}", "{radio: {rate_mbps: 12}}", 1),
		"s.json":             `{"axes": [{"key": "beacon.bytes", "values": [100, 200]}], "base": "highway", "variants": [{"name": "高速道路の場合", "set": {"radio.rate_mbps": 12}}]}`,
		"s.toml":             "base = 'highway'\n[axes]\nbeacon.bytes = [100, 200]\n[[variants]]\nname = '高速道路の場合'\nset.radio.rate_mbps = 12\n",
	} {
		if got := runsOf(name, text); !slices.Equal(got, want) {
			t.Errorf("%s: got %v, want %v", name, got, want)
		}
	}
}

func TestPathsAreRelativeToTheirFile(t *testing.T) {
	dir := t.TempDir()
	write(t, filepath.Join(dir, "my nodes.csv"), "id,x,y\na,0,0\n")
	base := write(t, filepath.Join(dir, "highway"), "mobility: {model: fixed, file: my nodes.csv}")
	for _, path := range []string{write(t, filepath.Join(dir, "s.yaml"), "base: highway"), studyFile(t, "base: '"+base+"'")} {
		if inputs := must(Load(path)).plan.Runs[0].Scenario.Inputs; !slices.Equal(inputs, []string{filepath.Join(dir, "my nodes.csv")}) {
			t.Errorf("got %v", inputs)
		}
	}
}

func TestBadStudiesAreRefusedBeforeAnyRun(t *testing.T) {
	const base, ten = "base: highway\n", "[1, 2, 3, 4, 5, 6, 7, 8, 9, 10]"
	var huge string
	for _, key := range strings.Split("abcdefghijklmnopqrstuvwxyz", "") {
		huge += "\n  " + key + ": " + ten
	}
	for text, want := range map[string]string{
		"seeds: 2":                                  "base: name a scenario",
		"base: hiway":                               `did you mean "highway"`,
		"base:\n  seed: 1\n  macc: csma":            `:3: macc: unknown key`,
		"format: 2\nnew: 1":                         "newer than this release",
		base + "seds: 2":                            `:2: seds: unknown key; did you mean "seeds"`,
		base + "seeds: 0":                           "too small",
		base + "seeds: 100001":                      "the limit is 100000",
		base + "axes:" + huge:                       "the limit is 100000",
		base + "axes: {beacon.bytes: []}":           "either a key and its values",
		base + "axes: {equipped: [1, 1]}":           "1 is there twice",
		base + "axes: {equipped: [.nan]}":           "expected a number",
		base + "axes: {seed: [1, 2]}":               "with seeds",
		base + "variants: [{set: {}}]":              "needs a name",
		base + "set: [a]":                           "keys with values",
		base + "parts: [{name: a}, {}]":             "parts.1.name",
		base + "plots: [{x: speed, y: a}]":          "plots.0.x",
		base + "tables: [{rows: from_m}]":           "at least one",
		base + "claims: [{claim: a, measure: pdr}]": "give either about",
		base + "claims: [{claim: a, measure: pdr, above: 0, rival: mac == 1}]": "claims.0.rival",
		base + "claims: [{claim: a, measure: pdr, about: 1}]":                  "within",
		base + "axes:\n- key: radio.rate_mbps\n  values: [6, 7]":               ":3: radio.rate_mbps: 7 is not one of",
		base + "axes: {beacon.period: [fixed, trc], mac: [dtdma, csma]}":       "in the run with beacon.period trc, mac csma",
	} {
		if _, err := Load(studyFile(t, text)); !errors.Is(err, sim.ErrInput) || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "a study.yaml") {
			t.Errorf("%.60q: got %v, want %q", text, err, want)
		}
	}
}
