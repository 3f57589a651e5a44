package propagation

// This file has what the models say of themselves to scenarios, reports and outside simulators.

// Blockers lists what blocks a link within the law itself, on a map with or without buildings.
func (p p1411) Blockers(buildings bool) []string { return p.Streets.blockers(buildings) }
func (s star) Blockers(buildings bool) []string  { return s.Streets.blockers(buildings) }

func (t tr37885) Blockers(buildings bool) (all []string) {
	if t.urban() {
		all = t.Streets.blockers(buildings)
	}
	if t.Blocking {
		all = append(all, "random blocking by vehicles")
	}
	return all
}

func (s streets) blockers(buildings bool) []string {
	if s.Layout == "map" && !buildings {
		return []string{"the corners of the map's streets"}
	}
	return map[string][]string{"map": {"the map's buildings and corners"}, "grid": {"the blocks of a street grid"}, "auto": {"street corners"}}[s.Layout]
}

// Shadowed reports whether the law has random shadowing of its own.
func (t tr37885) Shadowed() bool { return t.Shadowing }

// IgnoresBuildings reports whether a link loses as much through a building as along a street.
func (p p1411) IgnoresBuildings() bool   { return p.Streets.Layout == "none" }
func (s star) IgnoresBuildings() bool    { return s.Streets.Layout == "none" }
func (t tr37885) IgnoresBuildings() bool { return t.Streets.Layout == "none" || !t.urban() }
func (vehicles) IgnoresBuildings() bool  { return true }

// NeedsBuildings marks an obstacle that refuses a map without buildings.
func (buildings) NeedsBuildings() {}

// WithoutRoads returns the law without corners, and whether it needed a map's roads for them.
func (p p1411) WithoutRoads() (Model, bool) {
	needed := p.Streets.dropCorners()
	return p, needed
}

func (s star) WithoutRoads() (Model, bool) {
	needed := s.Streets.dropCorners()
	return s, needed
}

func (t tr37885) WithoutRoads() (Model, bool) {
	needed := t.Streets.dropCorners()
	return t, needed
}

func (s *streets) dropCorners() (wereOnMap bool) {
	wereOnMap, s.Layout = s.Layout == "map", "none"
	return wereOnMap
}

// SigmaDB gives the spread of a fading that is normal in dB to outside simulators.
func (noFading) SigmaDB() float64    { return 0 }
func (n logNormal) SigmaDB() float64 { return float64(n.Sigma) }
