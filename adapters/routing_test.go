package adapters

import (
	"fmt"
	"math"
	"net/netip"
	"slices"
	"strings"
	"testing"
)

func tryRouting(t *testing.T, args string, sets ...string) *probed {
	t.Helper()
	return tryProbe(t, "highway", args, append([]string{`program.file=""`, "program.builtin=routing"}, sets...)...)
}

// In a chain where each node reaches only the next, a flow has as many hops as its ends are places apart.
func TestTheBuiltInProgramRoutesAlongAChain(t *testing.T) {
	chain := []string{"mobility={model: fixed, file: " + row(t, 0, 200, 400, 600, 800) + "}", "radio.propagation={model: disk, range_m: 250}"}
	var first []string
	for _, args := range []string{"--protocol=aodv", "--protocol=aodv --arp=true", "--protocol=olsr", "--protocol=dsdv"} {
		p := tryRouting(t, args+" --nodes=5 --flows=3 --rate=5 --bytes=100 --start=40 --seconds=4", chain...)
		if p.err != nil {
			t.Fatal(p.err)
		}
		if p.m["flow_sent"] != 3*5*4 || p.m["flow_delivery"] < 0.9 || p.m["flow_received_bytes"] != 100*p.m["flow_received"] || p.m["flow_hops_mean"] <= 1 {
			t.Errorf("%s: %v", args, p.m)
		}
		var ends []string
		flows := p.Table("flows")
		for _, r := range flows.Rows {
			cell := func(name string) any { return r[slices.Index(flows.Columns, name)] }
			from, to := netip.MustParseAddr(cell("source").(string)), netip.MustParseAddr(cell("destination").(string))
			if want := math.Abs(float64(from.As4()[3]) - float64(to.As4()[3])); cell("hops_mean") != want {
				t.Errorf("%s: %v, want %v hops", args, r, want)
			}
			ends = append(ends, fmt.Sprint(from, to))
		}
		if first == nil {
			first = ends
		} else if !slices.Equal(ends, first) {
			t.Errorf("%s has the flows %q, and AODV %q", args, ends, first)
		}
	}
}

// Two vehicles are there for 3 of the 4 s.
func TestTheBuiltInProgramsFlowsMoveToVehiclesThatAreThere(t *testing.T) {
	p := tryRouting(t, "--nodes=2 --flows=1 --rate=10 --start=0 --seconds=3.9 --drain=0.1", "mobility={model: trace, file: "+passing(t)+"}")
	if p.err != nil || math.Abs(p.m["flow_sent"]-29.5) > 1 || p.m["flow_delivery"] < 0.9 {
		t.Error(p.err, p.m)
	}
}

func TestTheBuiltInProgramNamesABadOption(t *testing.T) {
	for args, want := range map[string]string{"--protocol=dsr": "aodv, olsr or dsdv", "--rate=0": "rate: must be", "--flws=3": "flws", "--nodes=2": "too few nodes"} {
		if p := tryRouting(t, args); !strings.Contains(fmt.Sprint(p.err), want) {
			t.Errorf("%s: %v", args, p.err)
		}
	}
}
