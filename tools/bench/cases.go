//go:build linux

package main

import (
	"fmt"
	"os"
	"os/exec"
	"reflect"
	"slices"
	"strings"
)

const (
	dense      = "testdata/reference/highway-dense.yaml"
	denseNodes = "testdata/reference/highway-400.csv"
	city       = "testdata/reference/city-8000.yaml"
)

func (b *bench) peers() {
	stock := b.path("stock_ns3")
	execute("g++", "-O2", "-std=c++17", "tools/bench/yardstick/stock_ns3.cc", "-o", stock,
		"-lns3-wave", "-lns3-wifi", "-lns3-propagation", "-lns3-mobility", "-lns3-network", "-lns3-core")
	ns3 := slope(0.5, 3.5, func(s float64) float64 {
		wall, _ := execute(stock, "--nodes="+denseNodes, fmt.Sprint("--seconds=", s))
		return wall
	})
	ns2 := slope(1, 11, func(s float64) float64 {
		wall, _ := execute("ns", "tools/bench/yardstick/stock_ns2.tcl", denseNodes, fmt.Sprint(s))
		return wall
	})
	ours := medians(b.of(0, dense, "duration=100s"), b.of(1, dense, "duration=100s"))
	both, one := ours[0].perSecond, ours[1].perSecond
	const format = "%.0f times: %.1f ms against %.2f s for a simulated second"
	row("highway-dense against stock ns-2", "200 times", ns2/both >= 200, format, ns2/both, 1000*both, ns2)
	row("highway-dense against stock ns-3", "1,000 times", ns3/both >= 1000, format, ns3/both, 1000*both, ns3)
	row("the same on one thread", "400 times", ns3/one >= 400, format, ns3/one, 1000*one, ns3)
	floor := touch(400)
	row("the same against touching each link once", "", true, "%.1f times the cost: %.2f µs against %.2f µs a frame", ours[1].perFrame/floor, ours[1].perFrame, floor)
}

func (b *bench) moving() {
	road := func(speed string) func() cost {
		return b.of(0, dense, "duration=100s", "mobility={model: highway, vehicles: 400, length_m: 2000, speed_kmh: "+speed+"}")
	}
	c := medians(road("0"), road("100"))
	ratio := c[1].perSecond / c[0].perSecond
	row("400 vehicles at 100 km/h against the same standing", "1.5 times the cost", ratio <= 1.5, "%.2f times", ratio)
}

func (b *bench) macs() {
	macs := []string{"csma", "dtdma", "busy-coll", "t109"}
	var runs []func() cost
	for _, mac := range macs {
		runs = append(runs, b.of(0, dense, "duration=30s", "beacon.bytes=100", "radio.rate_mbps=12", "mac="+mac))
	}
	c := medians(runs...)
	for i, mac := range macs[1:] {
		ratio := c[i+1].perSecond / c[0].perSecond
		row(mac+" against csma on that road, 100 bytes at 12 Mb/s", "5 times the cost", ratio <= 5, "%.1f times", ratio)
	}
}

func (b *bench) city() {
	c := medians(b.of(0, city, "duration=5s"))[0]
	row("city-8000", "real time, 500 MB", c.perSecond < 1 && c.megabytes < 500, "%.1f times real time, %.0f MB", 1/c.perSecond, c.megabytes)
}

// grid is the setting of the D-TDMA paper: 8,000 SUMO vehicles and the radio of the built-in dtdma.
func (b *bench) grid() {
	config, recording := b.sumoGrid(), b.path("grid.v2xrec")
	execute(b.binary, "convert", config, recording, "--set", "duration=20s")
	replay := fmt.Sprintf("mobility={model: trace, file: %q}", recording)
	for _, pair := range [][2]string{{"csma", "asv3"}, {"dtdma", "trc"}, {"busy-coll", "asv3"}, {"t109", "asv3"}} {
		c := b.run(0, "dtdma", replay, "mac="+pair[0], "beacon.period="+pair[1])
		row("8,000-vehicle grid, recorded, "+pair[0]+" with "+pair[1], "real time", c.perSecond < 1, "%.1f times real time", 1/c.perSecond)
	}

	alone := slope(3, 20, func(s float64) float64 {
		wall, _ := execute("sumo", "-c", config, "--xml-validation", "never", "--no-step-log", "--step-length", "0.1", "--end", fmt.Sprint(s))
		return wall
	})
	for _, pair := range [][2]string{{"csma", "asv3"}, {"dtdma", "trc"}} {
		live := slope(3, 20, func(s float64) float64 {
			return b.run(0, "dtdma", fmt.Sprintf("mobility={model: sumo, step: 100ms, file: %q}", config),
				fmt.Sprintf("duration=%vs", s), "mac="+pair[0], "beacon.period="+pair[1]).wall
		})
		row("the same with live SUMO in 100 ms steps, "+pair[0], "1.2 times SUMO alone", live/alone <= 1.2,
			"%.2f times: %.2f s against %.2f s for a simulated second", live/alone, live, alone)
	}
}

// sumoGrid returns a copy of the configuration that sumo-grid gives to SUMO, taken by a wrapper round SUMO.
func (b *bench) sumoGrid() string {
	const wrapper = `#!/bin/sh
for word; do case $word in *.sumocfg) cp -RL "${word%/*}" "$KEEP";; esac; done
exec "$SUMO" "$@"
`
	must(0, os.Mkdir(b.path("bin"), 0o777))
	must(0, os.WriteFile(b.path("bin/sumo"), []byte(wrapper), 0o777))
	execute("env", "KEEP="+b.path("grid"), "SUMO="+must(exec.LookPath("sumo")), "PATH="+b.path("bin")+":"+os.Getenv("PATH"),
		b.binary, "convert", "dtdma", b.path("unused.v2xrec"), "--set", "mobility={model: sumo-grid, size_m: 1500, vehicles: 8000}")
	return b.path("grid/grid.sumocfg")
}

func (b *bench) scale() {
	square := func(side, vehicles int) func() cost {
		return b.of(0, city, "duration=1s", fmt.Sprintf("mobility={model: grid, size_m: %d, vehicles: %d}", side, vehicles))
	}
	c := medians(square(1500, 8000), square(4750, 80000))
	time, memory := c[1].perFrame/c[0].perFrame, c[1].megabytes/10/c[0].megabytes
	row("80,000 nodes against 8,000 at one density: cost a frame", "1.3 times", time <= 1.3, "%.2f times: %.1f µs against %.1f µs", time, c[1].perFrame, c[0].perFrame)
	row("the same: memory a node", "1.3 times", memory <= 1.3, "%.2f times: %.0f MB against %.0f MB in all", memory, c[1].megabytes, c[0].megabytes)
}

func (b *bench) threads() {
	recording := b.path("city.v2xrec")
	execute(b.binary, "convert", "city", recording)
	for _, sets := range [][]string{
		{"buildings", "city", fmt.Sprintf("mobility={model: trace, file: %q}", recording), "duration=5s", "radio.obstacles=[buildings]"},
		{"fading", strings.Replace(dense, "dense", "fading", 1), "duration=50s"},
	} {
		c := medians(b.of(1, sets[1], sets[2:]...), b.of(2, sets[1], sets[2:]...))
		ratio := c[0].perSecond / c[1].perSecond
		same := reflect.DeepEqual(c[0].Summary, c[1].Summary) && slices.EqualFunc(c[0].Tables, c[1].Tables, sameText)
		row("two threads against one, with "+sets[0], "1.5 times, same bytes", ratio >= 1.5 && same, "%.2f times, %s", ratio,
			map[bool]string{true: "same bytes", false: "other bytes"}[same])
	}
}
