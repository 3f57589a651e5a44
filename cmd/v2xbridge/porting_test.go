//go:build unix

package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/fstest"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/v2xbridge/v2xbridge/adapters/ns3"
	"github.com/v2xbridge/v2xbridge/internal/testenv"
)

func textOf(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// portingBlocks returns the text of the guide's code blocks of one language.
func portingBlocks(t *testing.T, language string) (all string) {
	for _, block := range regexp.MustCompile("(?s)```"+language+"\n(.*?)```").FindAllStringSubmatch(textOf(t, testenv.Root("docs/porting-ns3.md")), -1) {
		all += block[1]
	}
	return all
}

func TestThePortingGuideShowsEveryChange(t *testing.T) {
	example := func(name string) string { return textOf(t, testenv.Root("examples/ns3/"+name)) }
	plain, ported := strings.Split(example("plain.cc"), "\n"), strings.Split(example("ported.cc"), "\n")
	shown := strings.Split(portingBlocks(t, "diff"), "\n")
	var changes []string
	for _, line := range slices.Concat(plain, ported) {
		switch {
		case !slices.Contains(ported, line):
			changes = append(changes, "-"+line)
		case !slices.Contains(plain, line):
			changes = append(changes, "+"+line)
		}
	}
	for _, line := range changes {
		if !slices.Contains(shown, line) {
			t.Errorf("the guide lacks %q", line)
		}
	}
	for _, line := range shown {
		kept := strings.HasPrefix(line, " ") && slices.Contains(plain, line[1:]) && slices.Contains(ported, line[1:])
		if line != "" && !kept && !slices.Contains(changes, line) {
			t.Errorf("the programs lack %q", line)
		}
	}
	if portingBlocks(t, "yaml") != example("routing.yaml") {
		t.Error("the guide's study is not routing.yaml")
	}
}

func TestThePortingGuideWorks(t *testing.T) {
	if testing.Short() {
		t.Skip("it compiles two ns-3 programs")
	}
	testenv.Program(t, "sumo")
	if _, err := ns3.Find(t.Context()); err != nil {
		testenv.Missing(t, "ns3")
	}
	dir := t.TempDir()
	if err := os.CopyFS(filepath.Join(dir, "examples/ns3"), os.DirFS(testenv.Root("examples/ns3"))); err != nil {
		t.Fatal(err)
	}
	commands := strings.Replace(portingBlocks(t, "sh"), "v2xbridge sweep", "v2xbridge sweep --set seeds=1", 1)
	runs := printedFigures(shell(t, dir, "set -e\n"+commands))
	if len(runs[0]) != 4 || slices.Min(runs[0]) == 0 {
		t.Fatalf("the plain program and three runs of the port delivered %v", runs[0])
	}
	if results := textOf(t, filepath.Join(dir, "out/routing/results.csv")); strings.Count(results, ",udp_delivery,") != 4 {
		t.Errorf("the sweep gave:\n%s", results)
	}

	chain := chainFolder(t, dir)
	for _, routing := range []string{"aodv", "olsr"} {
		const seeds = "for seed in 1 2 3 4 5 6 7 8 9 10; do %s --nodes=10 --routing=%s; done"
		plain := printedFigures(shell(t, chain, fmt.Sprintf(seeds, "../plain --RngRun=$seed", routing)))
		ported := printedFigures(shell(t, chain, fmt.Sprintf(seeds,
			"v2xbridge run moves.tcl -q --set seed=$seed --set beacon.enabled=false --program ../examples/ns3/ported.cc --", routing)))
		for i, figure := range []string{"delivery", "delay", "hops"} {
			a, b := stat.Mean(plain[i], nil), stat.Mean(ported[i], nil)
			bound := differenceBound(plain[i], ported[i])
			t.Logf("%s, %s: %.3f in the plain program and %.3f in the port, which may differ by %.3f", routing, figure, a, b, bound)
			if !(math.Abs(a-b) <= bound) {
				t.Fail()
			}
		}
	}
}

// chainFolder makes a folder whose moves.tcl has ten nodes in a row, so that flows take three hops among hidden senders.
// One node leaves while they run.
func chainFolder(t *testing.T, parent string) string {
	text := ""
	for i := range 10 {
		text += fmt.Sprintf("$node_(%d) set X_ %d\n$node_(%[1]d) set Y_ 0\n", i, 100*i)
	}
	text += "$ns_ at 17 \"$node_(5) setdest 500 1000 100\"\n"
	dir := filepath.Join(parent, "chain")
	if err := os.CopyFS(dir, fstest.MapFS{"moves.tcl": {Data: []byte(text)}}); err != nil {
		t.Fatal(err)
	}
	return dir
}

// printedFigures returns the deliveries, the delays and the hops that runs of the programs have printed.
func printedFigures(output string) (figures [3][]float64) {
	for _, run := range regexp.MustCompile(`(?m)^delivery (\S+), delay (\S+) ms, hops (\S+)$`).FindAllStringSubmatch(output, -1) {
		for i, word := range run[1:] {
			value, _ := strconv.ParseFloat(word, 64) // a word that is no number counts as 0, and fails
			figures[i] = append(figures[i], value)
		}
	}
	return figures
}

// differenceBound returns Student's 99 % bound on the difference of the means of two samples of one size.
func differenceBound(a, b []float64) float64 {
	n := float64(len(a))
	return distuv.StudentsT{Sigma: 1, Nu: 2*n - 2}.Quantile(0.995) * math.Sqrt((stat.Variance(a, nil)+stat.Variance(b, nil))/n)
}
