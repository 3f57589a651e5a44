package property

import (
	"encoding/csv"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"github.com/v2xbridge/v2xbridge/results"
)

// A value's name says what it can be.
var (
	signed = regexp.MustCompile(`(^|[._])([xy]_m|lat|lon)$|_(dbm?|deg|mps2)$|shift`)
	share  = regexp.MustCompile(`(^|[._])(pdr|ratio|share|slot_use|kept|arrival_\d+m|within_5m|cumulative)$`)
)

func possible(name string, value float64) error {
	if math.IsInf(value, 0) || value < 0 && !signed.MatchString(name) || value > 1+1e-9 && share.MatchString(name) {
		return fmt.Errorf("%s is %v", name, value)
	}
	return nil
}

// impossible returns a value that no run can have. NaN is how a table leaves a cell empty.
func impossible(run *results.Run) error {
	metrics := run.Summary.Metrics
	for name, value := range metrics {
		if err := possible(name, value); err != nil {
			return err
		}
		if high, ok := metrics[strings.Replace(name, "p50", "p99", 1)]; ok && value > high {
			return fmt.Errorf("%s is %v, above the 99th percentile of %v", name, value, high)
		}
	}
	for _, t := range run.Tables {
		for _, column := range t.Columns {
			for row, value := range t.Numbers(column) {
				name := column
				if t.Name == "applications" && column == "value" { // a row is a metric
					name = t.Rows[row][0].(string)
				}
				if err := possible(name, value); err != nil {
					return fmt.Errorf("%s.csv: %w", t.Name, err)
				}
			}
		}
		if t.Name == "pdr" || strings.HasSuffix(t.Name, ".pdr") {
			left := sum(t.Numbers("expected"))
			for _, outcome := range outcomes(t) {
				left -= sum(t.Numbers(outcome))
			}
			if left != 0 {
				return fmt.Errorf("%s.csv: %v expected receptions have no outcome", t.Name, left)
			}
		}
	}
	return nil
}

func outcomes(pdr *results.Table) []string {
	all := []string{"received"}
	for _, column := range pdr.Columns {
		if strings.HasPrefix(column, "lost_") {
			all = append(all, column)
		}
	}
	return all
}

func sum(values []float64) (total float64) {
	for _, v := range values {
		total += v
	}
	return total
}

// eachRow gives the rows of a raw log to a function that asks for their cells by column.
func eachRow(path string, take func(cell func(string) string)) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	rows, err := csv.NewReader(file).ReadAll()
	if err != nil {
		return err
	}
	index := map[string]int{}
	for i, name := range rows[0] {
		index[name] = i
	}
	for _, row := range rows[1:] {
		take(func(column string) string { return row[index[column]] })
	}
	return nil
}

// batch is the messages that one node handed down at one instant. The logs do not tell which of them a repeat carries.
type batch struct {
	firsts, beacons, repeats int
	missed, heardLater       map[string]int // by receiver: losses of first frames, and receptions of repeats
	lostLater                map[string]int
}

// disagreement adds up the raw logs, and compares them with the summary and with pdr.csv.
func disagreement(run *results.Run, dir string) error {
	logged, kinds, batches, batchOf := map[string]float64{}, map[string]string{}, map[string]*batch{}, map[string]*batch{}
	err := eachRow(filepath.Join(dir, "frames.csv"), func(cell func(string) string) {
		key, kind := cell("sender")+" "+cell("created_s"), cell("kind")
		if batches[key] == nil {
			batches[key] = &batch{missed: map[string]int{}, heardLater: map[string]int{}, lostLater: map[string]int{}}
		}
		b := batches[key]
		kinds[cell("frame")], batchOf[cell("frame")] = kind, b
		switch kind {
		case "repeat":
			b.repeats++
		case "beacon":
			b.beacons++
			b.firsts++
		case "message":
			b.firsts++
		}
		if kind != "dropped" {
			received, _ := strconv.ParseFloat(cell("received"), 64)
			logged["frames_sent"]++
			logged["frames_received"] += received
		}
	})
	err = errors.Join(err, eachRow(filepath.Join(dir, "receptions.csv"), func(cell func(string) string) {
		b, receiver, received := batchOf[cell("frame")], cell("receiver"), cell("outcome") == "received"
		switch kind := kinds[cell("frame")]; {
		case kind == "control", cell("outcome") == "incompatible": // no message is expected there
		case kind == "repeat" && received:
			b.heardLater[receiver]++
		case kind == "repeat":
			b.lostLater[receiver]++
		default:
			logged["expected"]++
			logged[cell("outcome")]++
			if !received && kind != "dropped" {
				b.missed[receiver]++
			}
		}
	}))
	if err != nil {
		return err
	}
	for _, name := range []string{"frames_sent", "frames_received"} {
		if counted := run.Summary.Metrics[name]; counted != logged[name] {
			return fmt.Errorf("%s: %v in the summary, %v in the raw log", name, counted, logged[name])
		}
	}
	return compareDelivery(run.Table("pdr"), logged, batches)
}

// compareDelivery is exact unless messages were repeated. A repeat rescues a broadcast
// where its first frame was lost, and does nothing for a unicast.
func compareDelivery(pdr *results.Table, logged map[string]float64, batches map[string]*batch) error {
	least, most := logged["received"], logged["received"]
	exact := append(outcomes(pdr), "expected")
	for _, b := range batches {
		if b.repeats == 0 {
			continue
		}
		exact = []string{"expected", "lost_queue"}
		for receiver, missed := range b.missed {
			most += float64(min(missed, b.repeats-b.lostLater[receiver])) // a receiver may have left the log's range
			if b.firsts == 1 && b.beacons == 1 && b.heardLater[receiver] > 0 {
				least++
			}
		}
	}
	for _, column := range exact {
		if counted := sum(pdr.Numbers(column)); counted != logged[column] {
			return fmt.Errorf("%s: %v in pdr.csv, %v in the raw log", column, counted, logged[column])
		}
	}
	if received := sum(pdr.Numbers("received")); received < least || received > most {
		return fmt.Errorf("received: %v in pdr.csv, %v to %v in the raw log", received, least, most)
	}
	return nil
}
