package trace

import (
	"fmt"
	"slices"
	"strings"

	"github.com/v2xbridge/v2xbridge/internal/sys/textfile"
	"github.com/v2xbridge/v2xbridge/internal/traffic"
)

// The columns of a table, as indexes into columns.
const (
	colID = iota
	colX
	colY
	colType
	colSpeed
	colHeading
	colLength
	colWidth
	colHeight
	colPerson
	colTime // from here on, only traces have them
	colDate
	colJumped
	colLane
	colEdge
	colCarrier
	colPersons // SUMO's xml2csv gives persons columns of their own, from colID to colHeading
)

var (
	longitudes = []string{"lon", "longitude", "lng", "long", "経度"}
	latitudes  = []string{"lat", "latitude", "緯度"}

	positionUnits = map[string]float64{
		"m": 1, "metres": 1, "meters": 1, "km": 1000, "cm": 0.01, "mm": 0.001, "ft": 0.3048,
		"deg": 1, "degrees": 1, "°": 1, "°e": 1, "°n": 1,
	}
	timeUnits = map[string]float64{
		"s": 1, "sec": 1, "seconds": 1, "秒": 1, "ms": 1e-3, "us": 1e-6, "μs": 1e-6, "ns": 1e-9, "min": 60, "h": 3600, "days": 86400,
		"utc": 1, "jst": 1, "hhmmss": 1,
	}
)

// columns has the headings that are known without being told. Those that begin
// with vehicle, person or timestep are SUMO's.
var columns = []textfile.Column{
	colID: {Required: true, Names: []string{
		"vehicle_id", "id", "node_id", "veh_id", "car_id", "track_id", "device_id", "taxi_id", "person_id",
		"node", "name", "vehicle", "veh", "car", "device", "車両ID", "車両番号", "車両",
	}},
	colX:       {Required: true, Units: positionUnits, Names: append([]string{"x", "vehicle_x", "person_x", "pos_x", "x_pos", "position_x", "easting", "X座標"}, longitudes...)},
	colY:       {Required: true, Units: positionUnits, Names: append([]string{"y", "vehicle_y", "person_y", "pos_y", "y_pos", "position_y", "northing", "Y座標"}, latitudes...)},
	colType:    {Names: []string{"type", "vehicle_type", "person_type", "車種"}},
	colSpeed:   {Units: textfile.MetresPerSecond, Names: []string{"speed", "vehicle_speed", "person_speed", "velocity", "速度"}},
	colHeading: {Units: textfile.Degrees, Names: []string{"heading", "angle", "vehicle_angle", "person_angle", "course", "bearing", "方位"}},
	colLength:  {Units: textfile.Metres, Names: []string{"body_length", "vehicle_length", "length"}},
	colWidth:   {Units: textfile.Metres, Names: []string{"body_width", "vehicle_width", "width"}},
	colHeight:  {Units: textfile.Metres, Names: []string{"body_height", "vehicle_height"}}, // "height" alone is often altitude
	colPerson:  {Names: []string{"is_person"}},
	colTime:    {Required: true, Units: timeUnits, Names: []string{"time", "timestep_time", "timestamp", "t", "datetime", "sim_time", "timestep", "時刻", "時間", "日時"}},
	colDate:    {Names: []string{"date", "日付"}},
	colJumped:  {Names: []string{"jumped", "vehicle_jumped"}},
	colLane:    {Names: []string{"vehicle_lane", "person_lane", "lane"}},
	colEdge:    {Names: []string{"vehicle_edge", "person_edge", "edge"}},
	colCarrier: {Names: []string{"person_vehicle", "vehicle_vehicle"}},

	colPersons + colID:      {Names: []string{"person_id"}},
	colPersons + colX:       {Names: []string{"person_x"}},
	colPersons + colY:       {Names: []string{"person_y"}},
	colPersons + colType:    {Names: []string{"person_type"}},
	colPersons + colSpeed:   {Names: []string{"person_speed"}},
	colPersons + colHeading: {Names: []string{"person_angle"}},
}

// rows is a table of text or of Parquet. textfile.Table documents the methods.
type rows interface {
	Next() bool
	Err() error
	Line() int
	Errorf(format string, args ...any) error
	Has(column int) bool
	Heading(column int) string
	Unit(column int) string
	Cell(column int) []byte
	Blank(column int) bool
	Float(column int) (float64, error)
}

// statedCoordinates returns metres or degrees if the headings of x and y say which.
func statedCoordinates(t rows) (string, error) {
	stated := func(column int, names []string) string {
		unit := t.Unit(column)
		place, _ := textfile.Column{Names: names, Units: positionUnits}.Find(t.Heading(column))
		switch {
		case place == 0 || strings.HasPrefix(unit, "deg") || strings.HasPrefix(unit, "°"):
			return degrees
		case unit != "":
			return metres
		}
		return ""
	}
	x, y := stated(colX, longitudes), stated(colY, latitudes)
	if (x == degrees) != (y == degrees) {
		return "", t.Errorf("only one of the columns %q and %q is in degrees", t.Heading(colX), t.Heading(colY))
	}
	return x, nil
}

// readNode reads the columns of a node, counted from base, but for its id and type.
func readNode(t rows, base int, n *traffic.Node) (err error) {
	n.Speed, n.Heading = unknown, unknown
	for _, f := range [...]struct {
		column int
		into   *float64
	}{{colX, &n.Pos.X}, {colY, &n.Pos.Y}, {colSpeed, &n.Speed}, {colHeading, &n.Heading}, {colLength, &n.Length}, {colWidth, &n.Width}, {colHeight, &n.Height}} {
		if f.column <= colY || base+f.column < len(columns) && !t.Blank(base+f.column) {
			if *f.into, err = t.Float(base + f.column); err != nil {
				return err
			}
		}
	}
	if n.Person, err = parseFlag(t.Cell(colPerson)); err != nil {
		return t.Errorf("%s: %w", t.Heading(colPerson), err)
	}
	return nil
}

func parseFlag(cell []byte) (bool, error) {
	if len(cell) == 0 {
		return false, nil
	}
	i := slices.Index([]string{"0", "1", "false", "true", "no", "yes"}, strings.ToLower(string(cell)))
	if i < 0 {
		return false, fmt.Errorf("%.40q is neither true nor false", cell)
	}
	return i%2 == 1, nil
}
