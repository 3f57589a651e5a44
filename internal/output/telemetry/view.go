package telemetry

import (
	"time"

	"github.com/v2xbridge/v2xbridge/app"
)

// ViewEvery is how often the live view gets the nodes. Vehicles glide in between.
const ViewEvery = 200 * time.Millisecond

// drawings leaves out the points that are not finite, which JSON cannot hold.
func drawings(shapes []app.Shape) (all []*Drawing) {
	for _, s := range shapes {
		d := &Drawing{RadiusM: rounded(s.Radius, 100), Filled: &s.Filled, Text: text(s.Text), Colour: text(s.Colour)}
		for _, p := range s.Points {
			if x, y := rounded(p.X, 100), rounded(p.Y, 100); x != nil && y != nil {
				d.PointsM = append(d.PointsM, *x, *y)
			}
		}
		all = append(all, d)
	}
	return all
}
