//go:build linux

package main

import (
	"cmp"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
)

// radios are those that users pick for a city, with how many times as fast as the release each should be.
var radios = []struct {
	name, set string
	target    float64
}{
	{"the default radio", "radio={}", 0},
	{"free-space with buildings", "radio={propagation: free-space, obstacles: [buildings]}", 20},
	{"tr37885 urban", "radio.propagation={model: tr37885, environment: urban}", 20},
	{"p1411 on the map", "radio.propagation={model: p1411, streets: map}", 20},
}

// city is a recording, as the setting that replays it.
type city struct{ name, mobility string }

// empty returns a scenario with every default.
func (b *bench) empty() string {
	must(0, os.WriteFile(b.path("empty.yaml"), nil, 0o666))
	return b.path("empty.yaml")
}

// grid records 8,000 SUMO vehicles in 1.5 km of city blocks, once.
func (b *bench) grid() city {
	path := b.path("grid.v2xrec")
	if _, err := os.Stat(path); err != nil {
		execute(b.release(), "convert", b.empty(), path, "--set", "duration=10s", "--set", "mobility={model: sumo-grid, size_m: 1500, vehicles: 8000, step: 1s}")
	}
	return city{"grid", replay(path)}
}

// erlangen records a rush hour on the map of Veins, once. Without that map it returns the town.
func (b *bench) erlangen() city {
	dir, path := must(filepath.Abs("../shared/inputs/scenarios/erlangen")), b.path("erlangen.v2xrec")
	if _, err := os.Stat(dir); err != nil {
		return b.town()
	}
	if _, err := os.Stat(path); err != nil {
		home, net := cmp.Or(os.Getenv("SUMO_HOME"), "/usr/share/sumo"), filepath.Join(dir, "erlangen.net.xml")
		execute("env", "-C", b.dir, "SUMO_HOME="+home, "python3", filepath.Join(home, "tools/randomTrips.py"), "-n", net, "-o", "rush.trips.xml",
			"--seed", "7", "--end", "20", "--period", "0.005", "--length", "--lanes", "--min-distance", "800",
			"--trip-attributes", `departPos="random_free" departLane="free"`)
		execute("sumo", "-n", net, "-a", filepath.Join(dir, "erlangen.poly.xml"), "-r", b.path("rush.trips.xml"),
			"--ignore-route-errors", "--save-configuration", b.path("rush.sumocfg"))
		execute(b.release(), "convert", b.path("rush.sumocfg"), path, "--set", "mobility.warm_up=30s", "--set", "duration=10s")
	}
	return city{"Erlangen", replay(path)}
}

func (b *bench) town() city { return city{"town", b.record("town", town())} }

func (b *bench) cities() {
	b.citySpeed(b.grid())
	b.citySpeed(b.erlangen())
}

func (b *bench) houses() { b.citySpeed(b.town()) }

// citySpeed gives the release a shorter run, since it would take minutes. Its cost is the same from its first frames on.
func (b *bench) citySpeed(c city) {
	for _, r := range radios {
		old := b.runWith(b.release(), 0, b.empty(), c.mobility, r.set, "duration=200ms")
		now := b.run(0, b.empty(), c.mobility, r.set, "duration=3s")
		target := r.target
		if target == 0 && c.name == "grid" {
			target = 6
		}
		faster(c.name+", "+r.name, target, old, now)
	}
}

// accuracy compares the fast forms with radio.exact, by the largest difference in any bin of pooled seeds.
func (b *bench) accuracy() {
	for _, c := range []city{b.erlangen(), b.grid()} {
		for _, r := range radios {
			seeds, duration := 2, "duration=500ms"
			if r.target == 0 { // the exact form is cheap here, and a saturated channel makes seeds differ widely
				seeds, duration = 16, "duration=2s"
			}
			pooled := [2]pool{{}, {}}
			for seed := range seeds {
				for side, exact := range []bool{true, false} {
					pooled[side].add(b.run(0, b.empty(), c.mobility, r.set, duration, fmt.Sprint("seed=", seed+1), fmt.Sprint("radio.exact=", exact)))
				}
			}
			worst := func(prefix string) float64 { return 100 * pooled[0].largestGap(pooled[1], prefix) }
			delivery, causes, arrival, busy := worst("received"), worst("lost_"), worst("arrival_"), pooled[0].largestGap(pooled[1], "busy")
			row(c.name+", "+r.name+", against exact", "0.5, 1, 1 and 0.005", delivery <= 0.5 && causes <= 1 && arrival <= 1 && busy <= 0.005,
				"delivery %.2f, causes %.2f and arrival %.2f points; busy ratio %.4f", delivery, causes, arrival, busy)
		}
	}
}

// pool holds sums and weights of shares, by column and bin.
type pool map[string][2]float64

func (p pool) add(c cost) {
	add := func(key string, sum, weight float64) {
		p[key] = [2]float64{p[key][0] + sum, p[key][1] + weight}
	}
	add("busy", c.Summary.Metrics["channel_busy_ratio"], 1)
	for _, t := range []string{"pdr", "arrival"} {
		table := c.Table(t)
		for _, column := range table.Columns {
			for bin, value := range table.Numbers(column) {
				weight := 1.0
				if t == "pdr" {
					weight = table.Numbers("expected")[bin]
				}
				add(fmt.Sprint(column, " ", bin), value, weight)
			}
		}
	}
}

func (p pool) largestGap(other pool, prefix string) (gap float64) {
	for key, a := range p {
		b := other[key]
		if strings.HasPrefix(key, prefix) {
			gap = max(gap, math.Abs(a[0]/a[1]-b[0]/b[1]))
		}
	}
	return gap
}
