package job_test

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"

	"github.com/v2xbridge/v2xbridge/app"
	"github.com/v2xbridge/v2xbridge/internal/config/catalog"
	"github.com/v2xbridge/v2xbridge/internal/config/scenario"
	"github.com/v2xbridge/v2xbridge/internal/config/settings"
	"github.com/v2xbridge/v2xbridge/internal/run/job"
	"github.com/v2xbridge/v2xbridge/sim"
)

func TestARunRecordsWhatItsPresetDidWithout(t *testing.T) {
	for preset, want := range map[string]struct{ recorded, unsaid string }{
		"veins": {`"obstacles": []`, "dB a wall"},
		"urban": {`"streets": "none"`, "buildings and corners"},
		"ns3":   {`"radio_as_run": {}`, "obstruction"},
	} {
		s, err := scenario.Load("highway", "duration=100ms", "mobility=rows", "radio.preset="+preset)
		if err != nil {
			t.Fatal(err)
		}
		dir := t.TempDir()
		if _, err := job.Run(t.Context(), s, job.Options{Out: dir}); err != nil {
			t.Fatal(err)
		}
		if text, err := os.ReadFile(filepath.Join(dir, "run.json")); !strings.Contains(string(text), want.recorded) {
			t.Errorf("%s: run.json lacks %s: %s %v", preset, want.recorded, text, err)
		}
		if text, err := os.ReadFile(filepath.Join(dir, "report.html")); err != nil || strings.Contains(string(text), want.unsaid) {
			t.Errorf("%s: the report says %q: %v", preset, want.unsaid, err)
		}
	}
}

// chatty is an application that sends a message at its start.
type chatty struct{}

func (chatty) Start(host app.Host) app.Application {
	app.NodeOf(host).Broadcast(1, 100, nil)
	return nil
}

var registerChatty = sync.OnceValue(func() error {
	return settings.Add(catalog.Models, sim.Model[app.Model]{Name: "chatty", Defaults: chatty{}})
})

func TestAReportSaysWhatTheRunDid(t *testing.T) {
	err := registerChatty()
	if err != nil {
		t.Fatal(err)
	}
	for sets, want := range map[string]struct{ said, unsaid string }{
		"mac=nr-v2x":             {"Scheduling was semi-persistent.", "dynamic"},
		"mac=nr-v2x;apps=chatty": {"semi-persistent for beacons, and dynamic", "no beacons"},
		"mac=nr-v2x;apps=chatty;beacon.enabled=false":                                                         {"Scheduling was dynamic", "semi-persistent"},
		"mac=lte-v2x;mac.scheduling=dynamic":                                                                  {"Scheduling was dynamic", "semi-persistent"},
		"mac=nr-v2x;apps=braking;apps.0.react=false":                                                          {"Scheduling was semi-persistent.", "other messages"}, // nobody brakes
		"groups=[{name: a, share: 0.5, mac: lte-v2x}]":                                                        {"the sidelink had 10 MHz", "Counted"},
		"groups=[{name: a, mac: lte-v2x}]":                                                                    {"Group a held 60 nodes", "802.11"},
		"groups=[{name: a, ids: [x], mac: lte-v2x}]":                                                          {"Group a held no node", "LTE-V2X"},
		"groups=[{name: a, ids: [x], apps: chatty}]":                                                          {"Group a held no node", "application chatty"},
		"groups=[{name: a, radio: {rate_mbps: 12}}]":                                                          {"802.11p at 12 Mb/s", "6 Mb/s"},
		"radio.standard=802.11bd;radio.bd.mcs=4":                                                              {"802.11bd at MCS 4", "6 Mb/s"},
		"beacon.enabled=false;groups=[{name: a, at: [{x_m: 1}], beacon: {enabled: true}}]":                    {"every 100 ms from the nodes of group a", "no beacons"},
		"results.area={max_x_m: 50, max_y_m: 99, of: senders}":                                                {"<dd>only senders with x from 0 to 50 m and y from 0 to 99 m<", "results.area"},
		"radio.preset=veins;radio.obstacles=[buildings, vehicles]":                                            {"<dt>Obstacles</dt><dd>none<", "obstruction"}, // a row has neither
		"radio.obstacles={model: vehicles, min_height_m: 1, sizes: {length_m: 4, width_m: 2, height_m: 1.5}}": {"obstruction by vehicles", "found nothing"},
		"results.senders=a;groups=[{name: a, at: [{x_m: 1}]}]":                                                {"<dt>Counted</dt><dd>messages from the nodes of group a<", "share of messages that"},
	} {
		s, err := scenario.Load("highway", append([]string{"duration=200ms", "mobility=rows"}, strings.Split(sets, ";")...)...)
		if err != nil {
			t.Fatal(err)
		}
		dir := t.TempDir()
		_, err = job.Run(t.Context(), s, job.Options{Out: dir})
		if err != nil {
			t.Fatal(err)
		}
		page, err := os.ReadFile(filepath.Join(dir, "report.html"))
		words := strings.Join(headerAndMethods.FindAllString(string(page), -1), "\n")
		if err != nil || !strings.Contains(words, want.said) || strings.Contains(words, want.unsaid) {
			t.Errorf("%s: want %q and no %q in: %s %v", sets, want.said, want.unsaid, words, err)
		}
	}
}

var headerAndMethods = regexp.MustCompile(`<h1>.*</h1>|<dl>.*</dl>|<blockquote>.*</blockquote>`)
