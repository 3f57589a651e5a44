package sumo

import (
	"math"
	"math/cmplx"
	"strconv"
	"strings"

	"github.com/v2xbridge/v2xbridge/sim"
)

// utm is a zone of the Universal Transverse Mercator projection on WGS 84, by
// Krüger's series (1912) to the third order, which is good to a millimetre.
type utm struct {
	meridian float64   // degrees east
	origin   sim.Point // where it crosses the equator, in the network's coordinates
}

const (
	flattening = 1 / 298.257223563
	n1         = flattening / (2 - flattening) // the third flattening, and its powers
	n2         = n1 * n1
	n3         = n2 * n1
	radius     = 0.9996 * 6378137 / (1 + n1) * (1 + n2/4 + n2*n2/64) // rectifying, times the scale
	degree     = math.Pi / 180
)

var (
	toPlane     = [3]float64{n1/2 - 2*n2/3 + 5*n3/16, 13*n2/48 - 3*n3/5, 61 * n3 / 240}
	fromPlane   = [3]float64{-(n1/2 - 2*n2/3 + 37*n3/96), -(n2/48 + n3/15), -17 * n3 / 480}
	toGeodetic  = [3]float64{2*n1 - 2*n2/3 - 2*n3, 7*n2/3 - 8*n3/5, 56 * n3 / 15}
	toConformal = [3]float64{-2*n1 + 2*n2/3 + 4*n3/3, 5*n2/3 - 16*n3/15, -26 * n3 / 15}
)

// series returns z plus the sum of c[j]·sin(2(j+1)z).
func series(z complex128, c [3]float64) complex128 {
	sum := z
	for j, k := range c {
		sum += complex(k, 0) * cmplx.Sin(complex(2*float64(j+1), 0)*z)
	}
	return sum
}

// parseUTM reads the attributes of a network's <location>. It returns nil for
// any other projection or ellipsoid.
func parseUTM(projection, netOffset string) *utm {
	terms := map[string]string{"+ellps": "WGS84", "+datum": "WGS84"}
	for term := range strings.FieldsSeq(projection) {
		name, value, _ := strings.Cut(term, "=")
		terms[name] = value
	}
	zone, err := strconv.Atoi(terms["+zone"])
	offset, _ := parseShape(netOffset)
	wgs84 := (terms["+ellps"] == "WGS84" || terms["+ellps"] == "GRS80") && (terms["+datum"] == "WGS84" || terms["+datum"] == "NAD83")
	if terms["+proj"] != "utm" || !wgs84 || err != nil || len(offset) != 1 {
		return nil
	}
	u := &utm{meridian: float64(6*zone - 183), origin: offset[0].Add(sim.Point{X: 500e3})}
	if _, south := terms["+south"]; south {
		u.origin.Y += 10e6
	}
	return u
}

func (u *utm) lonLat(p sim.Point) (lon, lat float64) {
	p = p.Sub(u.origin)
	z := series(complex(p.Y/radius, p.X/radius), fromPlane)
	conformal := math.Asin(math.Sin(real(z)) / math.Cosh(imag(z)))
	return u.meridian + math.Atan2(math.Sinh(imag(z)), math.Cos(real(z)))/degree, real(series(complex(conformal, 0), toGeodetic)) / degree
}

func (u *utm) project(lon, lat float64) sim.Point {
	conformal := real(series(complex(lat*degree, 0), toConformal))
	sin, cos := math.Sincos((lon - u.meridian) * degree)
	z := series(complex(math.Atan2(math.Tan(conformal), cos), math.Atanh(math.Cos(conformal)*sin)), toPlane)
	return sim.Point{X: imag(z), Y: real(z)}.Scale(radius).Add(u.origin)
}
