package sim

import "math"

// DB is a ratio of powers in decibels.
type DB float64

// Linear returns the plain ratio.
func (d DB) Linear() float64 { return math.Pow(10, float64(d)/10) }

// DBm is a power in decibels over one milliwatt.
type DBm float64

// Milliwatts returns the power in mW.
func (p DBm) Milliwatts() float64 { return DB(p).Linear() }

// FromMilliwatts converts a power in mW.
func FromMilliwatts(mw float64) DBm { return DBm(10 * math.Log10(mw)) }

// KMH is one kilometre an hour in metres a second, the unit of every speed in the API.
const KMH = 1 / 3.6
