package trace

import (
	"github.com/v2xbridge/v2xbridge/internal/traffic"
	"github.com/v2xbridge/v2xbridge/sim"
)

// storedMap is a Map as a recording holds it. Older recordings have no junctions and POIs.
type storedMap struct {
	Roads      []traffic.Road       `json:"roads"`
	Buildings  [][]sim.Point        `json:"buildings"`
	Projection *traffic.Projection  `json:"projection"`
	Junctions  map[string]sim.Point `json:"junctions,omitempty"`
	POIs       map[string]sim.Point `json:"pois,omitempty"`
}

func storeMap(m *traffic.Map) storedMap {
	stored := storedMap{Roads: m.Roads, Buildings: m.Buildings, Junctions: m.Junctions, POIs: m.POIs}
	if m.LonLat != nil {
		stored.Projection = traffic.FitProjection(m, m.LonLat)
	}
	return stored
}

func (s storedMap) restore() *traffic.Map {
	m := &traffic.Map{Roads: s.Roads, Buildings: s.Buildings, Junctions: s.Junctions, POIs: s.POIs}
	if s.Projection != nil {
		m.LonLat = s.Projection.LonLat
	}
	return m
}
