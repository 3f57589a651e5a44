// Package work carries out the runs of a study in its folder, and knows which are done.
package work

import (
	"crypto/sha256"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/v2xbridge/v2xbridge/bridge/study/internal/design"
	"github.com/v2xbridge/v2xbridge/internal/config/catalog"
	"github.com/v2xbridge/v2xbridge/internal/config/scenario"
	"github.com/v2xbridge/v2xbridge/mobility"
	"github.com/v2xbridge/v2xbridge/sim"
)

// Task is a run, or the recording of a run's mobility.
type Task struct {
	// Folder is relative to the study's, with slashes. It is named after the settings
	// and the seed, so equal runs are made once.
	Folder string
	Seed   uint64
	Record bool
	// Traffic is the folder of the recording that a run replays, or "".
	Traffic string

	Scenario *scenario.Scenario `json:"-"` // but for its seed
	Label    string             `json:"-"`
}

// Plan is every task of a study.
type Plan struct {
	Runs       []*Task // each once
	Recordings map[string]*Task
	// Grid holds the runs by part, point and seed.
	Grid [][][]*Task
}

// NewPlan gives every point the same seeds, and shares recordings among runs with the same traffic.
func NewPlan(s *design.Study) *Plan {
	plan, known := &Plan{Recordings: map[string]*Task{}}, map[string]*Task{}
	for _, part := range s.Parts {
		// If one variant drives, its fellows run live too, to have the same traffic metrics.
		replay := part.Replay && !slices.ContainsFunc(part.Points, func(p design.Point) bool { return p.Scenario.MeasuresTraffic() })
		var points [][]*Task
		for _, p := range part.Points {
			traffic := ""
			if replay {
				traffic = trafficOf(p.Scenario)
			}
			unseeded := *p.Scenario
			unseeded.Seed = 0
			settings := digest(unseeded.YAML(), []byte(traffic))
			var seeds []*Task
			for i := range uint64(part.Seeds) {
				t := Task{Seed: p.Scenario.Seed + i, Scenario: p.Scenario}
				t.Folder = folderOf("runs", settings, t.Seed)
				t.Label = strings.TrimPrefix(fmt.Sprintf("%s, seed %d", part.Describe(p.Labels), t.Seed), ", ")
				if traffic != "" {
					t.Traffic = folderOf("mobility", traffic, t.Seed)
					plan.Recordings[t.Traffic] = &Task{Folder: t.Traffic, Seed: t.Seed, Record: true, Scenario: p.Scenario}
				}
				if known[t.Folder] == nil {
					known[t.Folder], plan.Runs = &t, append(plan.Runs, &t)
				}
				seeds = append(seeds, known[t.Folder])
			}
			points = append(points, seeds)
		}
		plan.Grid = append(plan.Grid, points)
	}
	return plan
}

func folderOf(kind, digest string, seed uint64) string {
	return path.Join(kind, fmt.Sprintf("%s-%d", digest, seed))
}

func digest(texts ...[]byte) string {
	sum := sha256.Sum256(slices.Concat(texts...))
	return fmt.Sprintf("%x", sum[:8])
}

// trafficOf names what a scenario's mobility depends on besides the seed. It is ""
// for a mobility without SUMO, which is as quick as a recording.
func trafficOf(s *scenario.Scenario) string {
	if _, live := s.Mobility.(interface{ RunsSUMO() }); !live {
		return ""
	}
	return digest(catalog.Models.YAML(struct {
		Mobility mobility.Model `key:"mobility"`
		Duration *sim.Time      `key:"duration"`
	}{s.Mobility, s.Duration}))
}
