package rawlog_test

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/parquet-go/parquet-go"

	"github.com/v2xbridge/v2xbridge/internal/config/scenario"
	"github.com/v2xbridge/v2xbridge/internal/run/engine"
	"github.com/v2xbridge/v2xbridge/internal/run/job"
	"github.com/v2xbridge/v2xbridge/internal/testenv"
	"github.com/v2xbridge/v2xbridge/results"
)

func runInto(t *testing.T, dir, name string, threads int, set ...string) (*job.Result, error) {
	t.Helper()
	s, err := scenario.Load(name, set...)
	if err != nil {
		t.Fatal(err)
	}
	return job.Run(t.Context(), s, job.Options{Out: dir, Overwrite: true, NoReport: true, Options: engine.Options{Threads: threads}})
}

func run(t *testing.T, name string, set ...string) *job.Result {
	t.Helper()
	r, err := runInto(t, t.TempDir(), name, 1, set...)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func read(t *testing.T, r *job.Result, name string) []byte {
	t.Helper()
	content, err := os.ReadFile(filepath.Join(r.Dir, name))
	if err != nil {
		t.Fatal(err)
	}
	return content
}

type row map[string]string

func (r row) number(column string) float64 {
	n, _ := strconv.ParseFloat(r[column], 64)
	return n
}

func rows(t *testing.T, r *job.Result, name string) (all []row) {
	t.Helper()
	records, err := csv.NewReader(bytes.NewReader(read(t, r, name))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	for _, record := range records[1:] {
		all = append(all, row{})
		for i, column := range records[0] {
			all[len(all)-1][column] = record[i]
		}
	}
	return all
}

var (
	asCSV = []string{"results.raw.frames=csv", "results.raw.receptions=csv"}
	// crowded loses messages to every cause.
	crowded = []string{"duration=300ms", "mobility.vehicles=80", "mobility.length_m=1000", "beacon.bytes=1000", "beacon.period.every=40ms", "mac.queue_lifetime=10ms", "results.range_m=400", "results.bin_m=50"}
)

func TestTheLogsAddUpToTheResults(t *testing.T) {
	r := run(t, "highway", slices.Concat(asCSV, crowded)...)
	logged, want := map[string]float64{}, map[string]float64{}
	for _, row := range rows(t, r, "receptions.csv") {
		logged[fmt.Sprint(row["outcome"], 50*math.Floor(row.number("distance_m")/50))]++
	}
	pdr := r.Table("pdr")
	for _, outcome := range append(pdr.Columns[5:], "received") {
		if slices.Max(pdr.Numbers(outcome)) == 0 {
			t.Errorf("the scenario has no %s", outcome)
		}
		for i, n := range pdr.Numbers(outcome) {
			if n > 0 {
				want[fmt.Sprint(outcome, pdr.Numbers("from_m")[i])] = n
			}
		}
	}
	for _, row := range rows(t, r, "frames.csv") {
		logged[row["kind"]]++
		logged["receptions"] += row.number("received")
	}
	m := r.Summary.Metrics
	want["beacon"], want["dropped"], want["receptions"] = m["frames_sent"], m["messages_dropped"], m["frames_received"]
	if diff := cmp.Diff(want, logged); diff != "" {
		t.Error(diff)
	}
	if diff := cmp.Diff(run(t, "highway", crowded...).Summary, r.Summary); diff != "" {
		t.Error("the logs changed the results: ", diff)
	}
}

// The traffic is fast enough to be renumbered between the copies of a message.
func TestTheCountedRowsAddUpWithRepeatsAndAWarmUp(t *testing.T) {
	for _, radio := range []string{
		"mac={model: lte-v2x, transmissions: 2}", "mac={model: nr-v2x, transmissions: 4}", "radio={standard: 802.11bd, bd: {repetitions: 2}}",
	} {
		r := run(t, "highway", slices.Concat(asCSV, []string{
			radio, "duration=500ms", "mobility={model: highway, vehicles: 70, length_m: 1000, speed_kmh: 250}",
			"results.range_m=600", "results.bin_m=50", "results.warm_up=150ms", "beacon.bytes=300",
		})...)
		repeats, rescued, logged, want := map[string]bool{}, 0, map[string]float64{}, map[string]float64{}
		for _, row := range rows(t, r, "frames.csv") {
			repeats[row["frame"]] = row["kind"] == "repeat"
		}
		for _, row := range rows(t, r, "receptions.csv") {
			if row["counted"] != "1" {
				continue
			}
			logged[fmt.Sprint(row["outcome"], 50*math.Floor(row.number("distance_m")/50))]++
			if repeats[row["frame"]] && row["outcome"] == "received" {
				rescued++
			}
		}
		pdr := r.Table("pdr")
		for _, outcome := range append(pdr.Columns[5:], "received") {
			for i, n := range pdr.Numbers(outcome) {
				if n > 0 {
					want[fmt.Sprint(outcome, pdr.Numbers("from_m")[i])] = n
				}
			}
		}
		if diff := cmp.Diff(want, logged); diff != "" || rescued == 0 {
			t.Errorf("%s: %d receptions by a repeat\n%s", radio, rescued, diff)
		}
	}
}

func TestParquetHoldsWhatCSVDoes(t *testing.T) {
	text := run(t, "highway", slices.Concat(asCSV, crowded)...)
	binary := run(t, "highway", append(crowded, "results.raw.frames=parquet", "results.raw.receptions=parquet")...)
	for _, name := range []string{"frames", "receptions"} {
		reader := parquet.NewReader(bytes.NewReader(read(t, binary, name+".parquet")))
		want := rows(t, text, name+".csv")
		if reader.NumRows() != int64(len(want)) {
			t.Fatalf("%s: %d rows, want %d", name, reader.NumRows(), len(want))
		}
		for i, row := range want {
			got := make([]parquet.Row, 1)
			if n, err := reader.ReadRows(got); n != 1 {
				t.Fatal(err)
			}
			for c, field := range reader.Schema().Fields() {
				cell := got[0][c].String()
				if got[0][c].IsNull() {
					cell = ""
				} else if got[0][c].Kind() == parquet.Double {
					cell = strconv.FormatFloat(got[0][c].Double(), 'f', -1, 64)
				}
				if cell != row[field.Name()] {
					t.Fatalf("%s, row %d: %s is %q, and %q in CSV", name, i, field.Name(), cell, row[field.Name()])
				}
			}
		}
	}
}

func TestThreadsChangeNoByte(t *testing.T) {
	set := slices.Concat(crowded, []string{"results.raw.frames=csv", "results.raw.receptions=parquet", "results.raw.pcap=true"})
	one := run(t, "highway", set...)
	four, err := runInto(t, t.TempDir(), "highway", 4, set...)
	if err != nil {
		t.Fatal(err)
	}
	for _, name := range []string{"frames.csv", "receptions.parquet", "frames.pcap"} {
		if !bytes.Equal(read(t, one, name), read(t, four, name)) {
			t.Errorf("%s differs", name)
		}
	}
}

func TestIDsStayTextAndLevelsFollowTheLaw(t *testing.T) {
	table := filepath.Join(t.TempDir(), "nodes.csv")
	if err := os.WriteFile(table, []byte("id,x,y\n=1+1,1000,0\n\"<script>/#,\"\"+\",1100,0\n"), 0o666); err != nil {
		t.Fatal(err)
	}
	got := rows(t, run(t, table, append(asCSV, "duration=100ms")...), "receptions.csv")
	var senders []string
	for _, row := range got {
		// 20 dBm, less 47.86 dB at 1 m and 23 dB a decade.
		senders = append(senders, row["sender"])
		if math.Abs(row.number("signal_dbm")+73.86) > 0.03 || row["distance_m"] != "100" {
			t.Error(row)
		}
	}
	slices.Sort(senders)
	if !slices.Equal(senders, []string{"'=1+1", `<script>/#,"+`}) {
		t.Errorf("senders: %q", senders)
	}
}

// dissect returns fields of each packet as tshark reads them, and fails on any complaint.
func dissect(t *testing.T, r *job.Result, fields ...string) (packets [][]string) {
	t.Helper()
	args := []string{"-n", "-r", filepath.Join(r.Dir, "frames.pcap"), "-o", "wlan.check_checksum:true", "-T", "fields"}
	for _, field := range append([]string{"wlan.fcs.status", "_ws.malformed", "_ws.expert"}, fields...) {
		args = append(args, "-e", field)
	}
	text, err := exec.Command(testenv.Program(t, "tshark"), args...).Output()
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(text)) {
		values, clean := strings.CutPrefix(strings.TrimSuffix(line, "\n"), "1\t\t\t")
		if !clean {
			t.Fatalf("tshark complains: %q", line)
		}
		packets = append(packets, strings.Split(values, "\t"))
	}
	return packets
}

func TestTsharkReadsEveryFrame(t *testing.T) {
	for name, frequency := range map[string]string{"highway": "5900", "t109": "720", "busy-coll": "800"} {
		r := run(t, name, "duration=300ms", "results.warm_up=0s", "radio.frequency_mhz="+frequency, "results.raw.pcap=true", "results.raw.frames=csv")
		var want [][]string
		for _, f := range rows(t, r, "frames.csv") {
			if f["kind"] != "dropped" {
				want = append(want, []string{
					fmt.Sprintf("%.9f", f.number("end_s")), fmt.Sprint(15 + f.number("bytes")), f["rate_mbps"], frequency, fmt.Sprint(math.Round(f.number("power_dbm"))),
				})
			}
		}
		got := dissect(t, r, "frame.time_epoch", "frame.len", "radiotap.datarate", "radiotap.channel.freq", "radiotap.txpower")
		if diff := cmp.Diff(want, got); diff != "" || len(got) == 0 {
			t.Errorf("%s: %.1000s", name, diff)
		}
	}
}

func TestOneNodesCapture(t *testing.T) {
	r := run(t, "highway", slices.Concat(asCSV, crowded, []string{"results.range_m=2000", "results.raw.pcap_node=v7"})...)
	var sent, received int
	for _, f := range rows(t, r, "frames.csv") {
		if f["sender"] == "v7" && f["kind"] != "dropped" {
			sent++
		}
	}
	for _, f := range rows(t, r, "receptions.csv") {
		if f["receiver"] == "v7" && f["outcome"] == "received" {
			received++
		}
	}
	packets := dissect(t, r, "radiotap.dbm_antsignal")
	heard := slices.DeleteFunc(slices.Clone(packets), func(p []string) bool { return !strings.HasPrefix(p[0], "-") })
	if sent == 0 || received == 0 || len(heard) != received || len(packets) != sent+received {
		t.Errorf("%d packets, %d with a signal level; the node sent %d and received %d", len(packets), len(heard), sent, received)
	}
	if notes := run(t, "highway", "duration=10ms", "results.raw.pcap_node=nobody").Summary.Notes; !strings.Contains(fmt.Sprint(notes), `no node "nobody"`) {
		t.Errorf("notes: %q", notes)
	}
}

func TestALogThatCannotBeWrittenFailsTheRunAndKeepsItsResults(t *testing.T) {
	dir := t.TempDir()
	if err := os.MkdirAll(filepath.Join(dir, "frames.csv", "in the way"), 0o777); err != nil {
		t.Fatal(err)
	}
	if _, err := runInto(t, dir, "highway", 1, "duration=100ms", "results.raw.frames=csv"); err == nil || !strings.Contains(err.Error(), "frames.csv") {
		t.Error(err)
	}
	if kept, err := results.Open(dir); err != nil || kept.Summary.Status != results.Failed || kept.Table("pdr") == nil {
		t.Errorf("%v: %+v", err, kept)
	}
}
