package trace

import (
	"cmp"
	"io"
	"slices"

	"github.com/v2xbridge/v2xbridge/internal/sys/textfile"
)

// dataSet is a public set of trajectories, whose header does not state its units.
// The user's settings come before what it says.
type dataSet struct {
	about                             string
	signature                         []string // headings that it is known by, folded
	timeUnit, positionUnit, speedUnit string
	frameRate                         float64
	headings                          map[int]string // by column, where the usual ones would miss or mislead
	size                              float64        // metres in a unit of length and width
	repeats                           int            // how many of the last columns repeat along a row
}

var dataSets = []dataSet{
	{
		about:     "NGSIM's trajectories, in feet and milliseconds",
		signature: []string{"vehicleid", "globaltime", "localx", "vvel"},
		timeUnit:  "ms", positionUnit: "ft", speedUnit: "ft/s", size: 0.3048,
		headings: map[int]string{colSpeed: "v_vel", colLength: "v_length", colWidth: "v_width", colType: "v_class"},
	},
	{
		about:     "highD's tracks, at 25 frames a second; a position is the corner of a vehicle's box",
		signature: []string{"frame", "width", "height", "xvelocity", "frontsightdistance"},
		frameRate: 25, speedUnit: "m/s", headings: map[int]string{colLength: "width", colWidth: "height"},
	},
	{
		about:     "tracks of inD, rounD or exiD, at 25 frames a second",
		signature: []string{"recordingid", "trackid", "frame", "tracklifetime", "xcenter"},
		frameRate: 25, speedUnit: "m/s",
	},
	{
		about:     "pNEUMA's trajectories, with a row for each vehicle and speeds in km/h",
		signature: []string{"trackid", "traveledd", "avgspeed", "lonacc", "latacc", "time"},
		speedUnit: "km/h", repeats: 6,
	},
}

func findDataSet(header []string) *dataSet {
	folded := make([]string, len(header))
	for i, heading := range header {
		folded[i] = textfile.Fold(heading)
	}
	for i, set := range dataSets {
		if !slices.ContainsFunc(set.signature, func(heading string) bool { return !slices.Contains(folded, heading) }) {
			return &dataSets[i]
		}
	}
	return nil
}

// open opens a table of the set, and fills in the settings that the user left open.
func (d *dataSet) open(path string, o *Options, open tableOpener) (rows, io.Closer, error) {
	wanted := o.Columns.wanted()
	for column, heading := range d.headings {
		if w := &wanted[column]; w.Names[0] != "" {
			w.Names = []string{heading}
		}
	}
	t, closer, err := open(path, wanted)
	if err != nil {
		return nil, nil, err
	}
	frames, _ := textfile.Column{Names: frameNames}.Find(t.Heading(colTime))
	switch {
	case o.TimeUnit != "" || o.FrameRate != 0:
	case frames == 0:
		o.FrameRate = d.frameRate
	case textfile.Fold(t.Heading(colTime)) == "globaltime":
		o.TimeUnit = d.timeUnit
	}
	if stated, _ := statedCoordinates(t); stated == "" {
		o.PositionUnit = cmp.Or(o.PositionUnit, d.positionUnit)
	}
	if t.Unit(colSpeed) == "" {
		o.SpeedUnit = cmp.Or(o.SpeedUnit, d.speedUnit)
	}
	if text, ok := t.(*textfile.Table); ok && textfile.Fold(t.Header()[len(t.Header())-1]) == "time" {
		text.RepeatLast(d.repeats)
	}
	return t, closer, nil
}
