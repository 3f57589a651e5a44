package adapters

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/v2xbridge/v2xbridge/internal/cosim/peer"
	"github.com/v2xbridge/v2xbridge/internal/run/engine"
	"github.com/v2xbridge/v2xbridge/internal/run/job"
	"github.com/v2xbridge/v2xbridge/internal/testenv"
)

// follower takes only the mobility, a step at a time, and reports metrics under names of ours.
const follower = `import json, os, socket
s = socket.socket(socket.AF_UNIX)
s.connect(os.environ["V2XBRIDGE_ADDRESS"].removeprefix("unix:"))
link, places = s.makefile("rw"), {}
print(json.dumps({"hello": {"version": 1, "capabilities": ["MOBILITY"]}}), file=link, flush=True)
for request in map(json.loads, link):
    answer = {"ready": {}}
    if "finish" in request:
        break
    if grant := request.get("grant"):
        places.update((m["node"], m) for m in grant.get("moved", []))
        samples = [{"metric": "frames_sent", "value": 7}, {"metric": "throughput_kbps", "value": 8}]
        answer = {"progress": {"time_ns": grant.get("untilNs") or grant["until_ns"], "samples": samples, "positions": list(places.values())}}
    print(json.dumps(answer), file=link, flush=True)
`

func TestAPeerWithItsOwnRadioIsNotSaidToUseOurs(t *testing.T) {
	testenv.Program(t, "python3")
	dir, warnings := t.TempDir(), ""
	s := load(t, "external", "highway", "network.file="+write(t, filepath.Join(dir, "peer.py"), follower),
		"beacon.enabled=false", "duration=200ms", "mobility.vehicles=3", "radio.preset=highway", "mac=nr-v2x")
	r, err := job.Run(t.Context(), s, job.Options{Out: filepath.Join(dir, "r"), Options: engine.Options{Warn: func(w string) { warnings += w }}})
	if err != nil {
		t.Fatal(err)
	}
	parts := r.Own.Split(r.Run)
	_, busy := parts.Ours.Summary.Metrics["channel_busy_ratio"]
	expect(t, "ours", []any{parts.Ours.Summary.Metrics["frames_sent"], busy}, []any{0.0, false})
	expect(t, "the peer's", parts.Theirs.Summary.Metrics, map[string]float64{"app_frames_sent": 7, "throughput_kbps": 8})
	page, _ := os.ReadFile(filepath.Join(r.Dir, "report.html"))
	if text := string(page); strings.Contains(text, "Path loss followed") || !strings.Contains(text, "a radio of its own") || !strings.Contains(warnings, "only once a mobility step") {
		t.Errorf("it warned %q, and the report is:\n%s", warnings, text)
	}
}

func TestFederateKeepsItsSeedOutputAndLateResults(t *testing.T) {
	if testing.Short() {
		t.Skip("it compiles an ns-3 program")
	}
	source := write(t, filepath.Join(t.TempDir(), "own.cc"), `#include <ns3/core-module.h>
#include "v2xbridge.h"
struct Own : v2xbridge::Federate {
  Own() : Federate("own") {}
  void Join(ns3::Ptr<ns3::Node>, const v2xbridge::cosim::Arrival&) override {}
  void Leave(ns3::Ptr<ns3::Node>) override {}
  using Federate::Observe;
};
int main() {
  const double early = ns3::CreateObject<ns3::UniformRandomVariable>()->GetValue();
  Own own;
  const int status = own.Run();
  own.Observe("late", early);
  std::cout << "its table\n";
  return status;
}`)
	t.Setenv("CXXFLAGS", "-O0")
	printed, show := "", peer.Print
	peer.Print = func(_, line string) { printed += line }
	defer func() { peer.Print = show }()
	late := func(seed string) float64 {
		return run(t, load(t, "ns3", "highway", "network.source="+source, "beacon.enabled=false", "duration=10ms", "mobility.vehicles=2", seed)).Summary.Metrics["late"]
	}
	if a, b := late("seed=1"), late("seed=2"); a == b || a*b == 0 || printed != "its tableits table" {
		t.Errorf("the draws are %v and %v, and it printed %q", a, b, printed)
	}
}
