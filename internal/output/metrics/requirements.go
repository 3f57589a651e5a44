package metrics

import (
	"errors"
	"fmt"
	"math"
	"math/bits"
	"regexp"
	"slices"
	"time"

	"github.com/v2xbridge/v2xbridge/internal/radio/simd"
	"github.com/v2xbridge/v2xbridge/results"
)

// Requirement is a safety requirement that a run is judged by.
type Requirement struct {
	Name    string  `key:"name" doc:"its measured share is the metric requirement_NAME"`
	Measure string  `key:"measure" oneof:"arrival,update-distance" doc:"the cumulative arrival rate, or the share of beacons at which a receiver's last news of the sender is within_m old or less"`
	Senders string  `key:"senders" oneof:"vehicles,roadside" doc:"whose beacons it is about; without such senders it is not judged"`
	Within  float64 `key:"within_m" min:"0.1" max:"1000" doc:"arrival: the window of travel, 5, 10 or 15; update-distance: the greatest change of distance since a reception"`
	Range   float64 `key:"range_m" min:"0.01" max:"100000" doc:"it is about every receiver closer than this"`
	Share   float64 `key:"share" min:"0" max:"1" doc:"the least share that meets it; arrival must have it in every bin"`
	Source  string  `key:"source" doc:"who asks for it; the report cites this"`
}

const (
	arrival        = "arrival"
	updateDistance = "update-distance"
)

func defaultRequirements() []Requirement {
	return []Requirement{
		{"update_distance", updateDistance, "vehicles", 5, 100, 1, "Japan's ASV-3 project, as used by Tadokoro et al."},
		{"vehicle_arrival", arrival, "vehicles", 10, 300, 0.95, "Japan's Ministry of Internal Affairs and Communications, as quoted in the paper on emergency dissemination"},
		{"roadside_arrival", arrival, "roadside", 5, 237.4, 0.99, "Japan's 700 MHz safety systems, as stated in the slides on roadside sharing"},
	}
}

// Blank implements settings.Inheriting.
func (s *Settings) Blank(key string) any {
	if key == "requirements" {
		return Requirement{Measure: arrival, Senders: "vehicles", Within: 10, Range: 300, Share: 0.95, Source: "the scenario"}
	}
	return nil
}

var requirementName = regexp.MustCompile(`^[a-z0-9_]+$`)

// Check implements sim.Checker.
func (q Requirement) Check() error {
	if !requirementName.MatchString(q.Name) {
		return errors.New("name: a requirement needs one, made of small letters, digits and _")
	}
	if q.Measure == arrival && !slices.Contains(windows[:], q.Within) {
		return fmt.Errorf("within_m: the arrival rate is measured for %v m, not for %v", windows, q.Within)
	}
	return nil
}

// The roles of a sender.
const (
	vehicleRole = iota
	roadsideRole
	roles
)

func (b *Origin) role() int { return int(simd.Bit(b.Roadside)) }

func (q *Requirement) role() int { return int(simd.Bit(q.Senders == "roadside")) }

// updateCheck counts for a requirement on the update distance. At each beacon, every receiver in its range is one case.
// The case is good if the receiver has heard the sender, and their distance has changed little since it last did.
type updateCheck struct {
	role          int
	within, reach float32
	cases, good   int64
}

func newUpdateChecks(requirements []Requirement) (checks []updateCheck) {
	for _, q := range requirements {
		if q.Measure == updateDistance {
			checks = append(checks, updateCheck{role: q.role(), within: float32(q.Within), reach: math.Nextafter32(float32(q.Range), 0)})
		}
	}
	return checks
}

// count takes the cases of a block, before its pairs are updated. The radios of deaf could never decode the sender.
func (u *updateCheck) count(b *targetBlock, deaf uint64, r *record, s *stream) {
	near := (b.expected | deaf) &^ simd.Exceeding(&b.distance, u.reach)
	good := b.received
	if pairs := b.pairs; pairs != nil && near&pairs.followed != 0 {
		good = good&^pairs.followed | pairs.followed&unchanged(&pairs.updates, &b.distance, u.within)
	}
	// At first, a receiver may have had only one chance to hear the sender.
	if r.Time-s.first.created < time.Second && r.Travel-s.first.travel <= float64(u.within) {
		known := b.received | deaf
		if b.pairs != nil {
			known |= b.pairs.followed
		}
		near &= known
	}
	u.cases, u.good = u.cases+int64(bits.OnesCount64(near)), u.good+int64(bits.OnesCount64(near&good&^deaf))
}

// reportRequirements judges the requirements that apply: some sender of their kind had a receiver in their range.
func (c *collector) reportRequirements(r report) {
	var table *results.Table
	checks := c.updateChecks
	for _, q := range c.Requirements {
		// The last bin of an arrival rate may reach beyond the range. It alone cannot fail the requirement.
		measured, within, to := math.NaN(), math.NaN(), min(q.Range, c.Range)
		if q.Measure == arrival {
			measured, within, to = c.lowestArrival(&q)
		} else if c.moving {
			measured = float64(checks[0].good) / float64(checks[0].cases)
			within = measured
		}
		if q.Measure == updateDistance {
			checks = checks[1:]
		}
		if math.IsNaN(measured) {
			continue
		}
		verdict := "met"
		if needed := q.Share - 1e-9; within < needed {
			verdict = "not met"
		} else if c.Range < q.Range || measured < needed {
			verdict = "unknown"
		}
		if table == nil {
			table = r.table("requirements", "requirement", "measure", "senders", "within_m", "range_m", "measured_to_m", "needed", "measured", "verdict", "source")
		}
		table.Add(q.Name, q.Measure, q.Senders, q.Within, q.Range, to, q.Share, measured, verdict, q.Source)
		r.set("requirement_"+q.Name, measured)
	}
}

// lowestArrival returns the lowest rate in the bins that begin within a requirement's range, the lowest in
// those that end within it too, and where the former end. A rate is NaN if there are no such pairs.
func (c *collector) lowestArrival(q *Requirement) (lowest, within, end float64) {
	lowest, within = math.NaN(), math.NaN()
	for i, b := range c.pairs.bins[q.role()][:c.Settings.bins()] {
		from, to := c.edges(i)
		if from >= q.Range {
			break
		}
		end, b.travel = to, b.travel+b.deafTravel
		if b.travel > 0 {
			if rate := b.arrival(slices.Index(windows[:], q.Within)); !(rate >= lowest) {
				lowest = rate
			}
		}
		if to <= q.Range {
			within = lowest
		}
	}
	return lowest, within, end
}
