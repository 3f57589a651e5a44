package design

import (
	"reflect"
	"slices"

	"github.com/v2xbridge/v2xbridge/internal/config/settings"
)

// excuseShared lets no run warn of a setting that all runs of the part have, and some of them use.
func (p *Part) excuseShared() {
	for _, c := range slices.Clone(p.Points[0].Scenario.Changes) {
		var shared []*settings.Change
		used := false
		for _, point := range p.Points {
			changes := point.Scenario.Changes
			if i := slices.IndexFunc(changes, func(o settings.Change) bool { return o.Key == c.Key && reflect.DeepEqual(o.Value, c.Value) }); i >= 0 {
				shared, used = append(shared, &changes[i]), used || changes[i].Idle == ""
			}
		}
		if used && len(shared) == len(p.Points) {
			for _, change := range shared {
				change.Idle = ""
			}
		}
	}
}
