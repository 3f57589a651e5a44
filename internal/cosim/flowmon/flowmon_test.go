package flowmon

import (
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/v2xbridge/v2xbridge/internal/testenv"
	"github.com/v2xbridge/v2xbridge/results"
	"github.com/v2xbridge/v2xbridge/sim"
)

func measure(t *testing.T, text string) *results.Run {
	t.Helper()
	run, err := Measure(t.Context(), strings.NewReader(text), "x.xml")
	if err != nil {
		t.Fatal(err)
	}
	return run
}

func TestFlowsAreWhatTheSocketsCount(t *testing.T) {
	if _, err := os.Stat("/usr/include/ns3/flow-monitor.h"); err != nil {
		testenv.Missing(t, "libns3-dev")
	}
	program, path := filepath.Join(t.TempDir(), "chain"), filepath.Join(t.TempDir(), "chain.xml")
	args := []string{"-std=c++20", "testdata/chain.cc", "-o", program}
	for _, module := range strings.Fields("flow-monitor aodv internet wifi propagation mobility network core") {
		args = append(args, "-lns3-"+module)
	}
	if out, err := exec.Command(testenv.Program(t, "g++"), args...).CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	for _, timestamps := range []string{"true", "false"} {
		out, err := exec.Command(program, path, timestamps).CombinedOutput()
		counts := regexp.MustCompile(`count (\S+) (\S+) (\S+)`).FindAllStringSubmatch(string(out), -1)
		if err != nil || len(counts) != 10 {
			t.Fatalf("%v\n%s", err, out)
		}
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		run := measure(t, string(text))
		for _, m := range counts {
			// FlowMonitor prints six digits, gives AODV's waiting packets a further hop, and takes a SYN's options for payload.
			tolerance := map[string]float64{"delay_mean_ms": 1e-3, "jitter_mean_ms": 1e-3, "hops_mean": 0.2}[m[2]]
			if strings.HasSuffix(m[1], "-tcp") {
				tolerance = 8
			}
			want, _ := strconv.ParseFloat(m[3], 64)
			if got := testenv.FlowCell(run, m[1], m[2]); !(math.Abs(got-want) <= tolerance) {
				t.Errorf("timestamps %s: %s of %s is %v, want %v", timestamps, m[2], m[1], got, want)
			}
		}
		if got := run.Summary.Metrics["flow_count"]; got != 3 {
			t.Errorf("there are %v flows of data", got)
		}
	}
}

const sample = `<?xml version="1.0" ?>
<FlowMonitor>
  <FlowStats>
    <Flow flowId="1" timeFirstTxPacket="+1000000000.0ns" timeLastTxPacket="+2e+09ns" timeLastRxPacket="+3s" delaySum="+30ms" jitterSum="+4000us"
      txBytes="592" rxBytes="444" txPackets="4" rxPackets="3" timesForwarded="3"/>
  </FlowStats>
  <Ipv6FlowClassifier>
    <Flow flowId="1" sourceAddress="2001:0db8::1" destinationAddress="2001:db8::2" protocol="17" sourcePort="49153" destinationPort="9"/>
  </Ipv6FlowClassifier>
</FlowMonitor>`

func TestWorkedCase(t *testing.T) {
	run := measure(t, sample)
	for column, want := range map[string]float64{
		"delivery": 0.75, "received_bytes": 300, "throughput_kbps": 1.2, "delay_mean_ms": 10, "jitter_mean_ms": 2, "hops_mean": 2,
	} {
		if got := testenv.FlowCell(run, "2001:db8::1-2001:db8::2-udp", column); !(math.Abs(got-want) < 1e-9) {
			t.Errorf("%s is %v, want %v", column, got, want)
		}
	}
}

// On three hops, FlowMonitor gave packets of 5,000 bytes a timesForwarded of 0.
func TestFragmentedFlowsHaveNoHops(t *testing.T) {
	run := measure(t, regexp.MustCompile(`txBytes="\d+"`).ReplaceAllString(sample, `txBytes="20192"`))
	if hops, ok := run.Summary.Metrics["flow_hops_mean"]; ok || !strings.Contains(fmt.Sprint(run.Summary.Notes), "fragments") {
		t.Errorf("the hops are %v, and the notes %q", hops, run.Summary.Notes)
	}
}

func TestDirectionsOfTCP(t *testing.T) {
	there, back := tuple{protocol: tcp, sourcePort: 1}, tuple{protocol: tcp, destinationPort: 1}
	for sizes, want := range map[[2]float64]string{
		{568, 32}: "tcp tcp-ack", {568, 50}: "tcp tcp-ack", {52, 32}: "tcp tcp-ack", {568, 132}: "tcp tcp", {36, 36}: "tcp-ack tcp-ack",
	} {
		both := map[tuple]float64{there: sizes[0], back: sizes[1]}
		first, _ := there.transport(both)
		second, _ := back.transport(both)
		if got := first + " " + second; got != want {
			t.Errorf("segments of %v bytes are %s, want %s", sizes, got, want)
		}
	}
}

func TestBadFiles(t *testing.T) {
	with := func(from, to string) string { return strings.Replace(sample, from, to, 1) }
	for text, want := range map[string]string{
		"<anim/>":                              "no <FlowMonitor>",
		"<FlowMonitor/>":                       "no flow of data",
		sample[:300]:                           "cut short",
		sample + sample[22:]:                   "line 11: this is a second",
		with(`+30ms`, `30`):                    `line 4: delaySum is "30"`,
		with(`+30ms`, `NaNs`):                  `delaySum is "NaNs"`,
		with(`txPackets="4"`, `txPackets="2"`): "sent only 2",
		with(`rxBytes="444"`, ``):              "no rxBytes",
		with(`"444"`, `"-1"`):                  "not a count",
		with(`2001:db8::2`, `=1+1`):            "line 8: destinationAddress",
		with(`flowId="1"`, `flowId="2"`):       "line 4: no classifier",
		with(`</FlowStats>`, `</FlowStats><Ipv4FlowClassifier><Flow flowId="1" sourceAddress="1.0.0.1" destinationAddress="1.0.0.2"
			protocol="6" sourcePort="1" destinationPort="2"/></Ipv4FlowClassifier>`): "both IPv4 and IPv6",
	} {
		_, err := Measure(t.Context(), strings.NewReader(text), "x.xml")
		if !errors.Is(err, sim.ErrInput) || !strings.HasPrefix(err.Error(), "x.xml") || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
