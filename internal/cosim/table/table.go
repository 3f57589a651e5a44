// Package table writes and reads the cells of the co-simulation protocol's tables.
package table

import (
	"encoding/binary"
	"math"
)

// Uints appends cells of the type uint32.
func Uints(rows []byte, cells ...uint32) []byte {
	for _, c := range cells {
		rows = binary.LittleEndian.AppendUint32(rows, c)
	}
	return rows
}

// Doubles appends cells of the type double.
func Doubles(rows []byte, cells ...float64) []byte {
	for _, c := range cells {
		rows = binary.LittleEndian.AppendUint64(rows, math.Float64bits(c))
	}
	return rows
}

// Optional returns a double as an optional field, which is absent for NaN.
func Optional(x float64) *float64 {
	if math.IsNaN(x) {
		return nil
	}
	return new(x)
}

// Double reads the cell at the start of b.
func Double(b []byte) float64 { return math.Float64frombits(binary.LittleEndian.Uint64(b)) }
