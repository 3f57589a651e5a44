// Package simdtest checks that the vector forms of kernels give the bits of their plain forms.
package simdtest

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"testing"
	"unsafe"
)

// tableLength is that of a slice among a kernel's arguments. It exceeds any index that a kernel can form from the small words.
const tableLength = 10000

// Compare calls each kernel with random arguments, at every level up to the one that
// level holds. It compares the results, and all that the arguments point to.
func Compare(t *testing.T, level *uint8, kernels map[string]any) {
	highest := *level
	defer func() { *level = highest }()
	for name, kernel := range kernels {
		f := reflect.ValueOf(kernel)
		for seed := range uint64(40) {
			var plain []uint64
			for *level = 0; *level <= highest; *level++ {
				got := outcome(f, rand.New(rand.NewPCG(seed, 1)))
				if *level == 0 {
					plain = got
				}
				for i := range got {
					if got[i] != plain[i] {
						t.Fatalf("%s at level %d, seed %d: number %d is %#x, and %#x in the plain form", name, *level, seed, i, got[i], plain[i])
					}
				}
			}
		}
	}
}

func outcome(f reflect.Value, r *rand.Rand) (numbers []uint64) {
	var args []reflect.Value
	for in := range f.Type().Ins() {
		arg := reflect.New(in).Elem()
		walk(arg, func(v reflect.Value) { fill(v, r) })
		args = append(args, arg)
	}
	for _, v := range append(f.Call(args), args...) {
		walk(v, func(v reflect.Value) {
			switch {
			case v.CanFloat() && math.IsNaN(v.Float()):
				numbers = append(numbers, 1) // the bits of a NaN depend on the order of operands
			case v.CanFloat():
				numbers = append(numbers, math.Float64bits(v.Float()))
			case v.CanInt():
				numbers = append(numbers, uint64(v.Int()))
			case v.CanUint():
				numbers = append(numbers, v.Uint())
			}
		})
	}
	return numbers
}

// walk visits a value, and then whatever it holds or points to.
func walk(v reflect.Value, visit func(reflect.Value)) {
	if v.CanAddr() {
		v = reflect.NewAt(v.Type(), unsafe.Pointer(v.UnsafeAddr())).Elem() // so that unexported fields can be set
	}
	switch visit(v); v.Kind() {
	case reflect.Pointer:
		walk(v.Elem(), visit)
	case reflect.Struct:
		for i := range v.NumField() {
			walk(v.Field(i), visit)
		}
	case reflect.Array, reflect.Slice:
		for i := range v.Len() {
			walk(v.Index(i), visit)
		}
	}
}

func fill(v reflect.Value, r *rand.Rand) {
	switch v.Kind() {
	case reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
	case reflect.Slice:
		v.Set(reflect.MakeSlice(v.Type(), tableLength, tableLength))
	case reflect.Float32, reflect.Float64:
		size := math.Pow(10, 5*r.Float64()-2)
		v.SetFloat([]float64{0, 1, -size, size, size, size, size, size}[r.IntN(8)])
	case reflect.Uint32:
		v.SetUint(r.Uint64N(1 << r.IntN(9)))
	case reflect.Int32, reflect.Int:
		v.SetInt(r.Int64N(512) - 256)
	case reflect.Uint64:
		v.SetUint(r.Uint64()>>r.IntN(64)<<r.IntN(32) | 1<<r.IntN(64)) // a set, which often leaves whole vectors out
	case reflect.Struct, reflect.Array, reflect.Bool, reflect.Uint8, reflect.Interface: // kernels read none of the last three
	default:
		panic(fmt.Sprint("simdtest: a kernel cannot take ", v.Type()))
	}
}
