package trace

import "github.com/v2xbridge/v2xbridge/sim"

// LonLatAround returns the LonLat of a map whose origin is at a longitude and latitude.
// It is the projection that traces in degrees get.
func LonLatAround(lon, lat float64) func(sim.Point) (lon, lat float64) {
	return newPlane(lon, lat).lonLat
}
