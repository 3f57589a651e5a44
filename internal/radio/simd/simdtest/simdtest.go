// Package simdtest checks that the vector forms of kernels give the bits of their plain forms.
package simdtest

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
	"unsafe"
)

const (
	cases       = 120   // for each kernel
	tableLength = 10000 // of a slice among a kernel's arguments; it exceeds any index that a kernel forms from ordinary words
)

// Compare calls each kernel with random arguments, at every level up to the one that level holds. It compares the results,
// and all that the arguments point to. Arguments that lead the plain form out of a table are drawn again.
func Compare(t testing.TB, level *uint8, kernels map[string]any) {
	highest := *level
	defer func() { *level = highest }()
	for name, kernel := range kernels {
		for seed, done := uint64(0), 0; done < cases; seed++ {
			*level = 0
			plain := outcome(kernel, seed)
			if plain == nil && seed > 20*cases {
				t.Fatalf("%s: nearly all arguments lead out of a table", name)
			} else if plain == nil {
				continue
			}
			done++
			for *level = 1; *level <= highest; *level++ {
				for i, got := range outcome(kernel, seed) {
					if got != plain[i] {
						t.Fatalf("%s at level %d, seed %d: number %d is %#x, and %#x in the plain form", name, *level, seed, i, got, plain[i])
					}
				}
			}
		}
	}
}

// outcome returns the bits of a call's results and arguments, or nil if it indexes out of range.
func outcome(kernel any, seed uint64) (bits []uint64) {
	defer func() {
		if p := recover(); p != nil && !strings.Contains(fmt.Sprint(p), "index out of range") {
			panic(p)
		}
	}()
	f := reflect.ValueOf(kernel)
	args := arguments(f.Type(), rand.New(rand.NewPCG(seed, 1)))
	for _, v := range append(f.Call(args), args...) {
		walk(v, func(v reflect.Value) {
			switch {
			case v.CanFloat() && math.IsNaN(v.Float()):
				bits = append(bits, 1) // the bits of a NaN depend on the order of operands
			case v.CanFloat():
				bits = append(bits, math.Float64bits(v.Float()))
			case v.CanInt():
				bits = append(bits, uint64(v.Int()))
			case v.CanUint():
				bits = append(bits, v.Uint())
			}
		})
	}
	return bits
}

// walk visits a value, and then whatever it holds or points to.
func walk(v reflect.Value, visit func(reflect.Value)) {
	visit(v)
	switch v.Kind() {
	case reflect.Pointer:
		walk(v.Elem(), visit)
	case reflect.Struct:
		for i := range v.NumField() {
			field := v.Field(i)
			walk(reflect.NewAt(field.Type(), unsafe.Pointer(field.UnsafeAddr())).Elem(), visit) // so that unexported ones can be set
		}
	case reflect.Array, reflect.Slice:
		for i := range v.Len() {
			walk(v.Index(i), visit)
		}
	}
}

// A style is a kind of numbers. Most arrays of one call have the same, so that their comparisons go either way.
const (
	ordinary = iota // floats from 0.01 to 1,000, and words below 256
	radio           // powers round 10⁻¹⁰ mW, and any word
	edges
	few // so that operands are often equal
	styles
)

var (
	edgeFloats = []float64{0, 1, 0.5, math.SmallestNonzeroFloat32, 1e-40, 0x1p-126, 0x1p24, 0x1p31, 0x1p32, 1e18, 1e30, math.MaxFloat32, math.Inf(1)}
	edgeWords  = []uint32{0, 1, 15, 16, 31, 32, 33, 63, 64, 1<<31 - 1, 1 << 31, 1<<31 + 1, 1<<32 - 2, 1<<32 - 1}
)

// arguments draws those of a function. Now and then two of them are the same, or point to the same memory.
func arguments(f reflect.Type, r *rand.Rand) (args []reflect.Value) {
	usual, style := r.IntN(styles), 0
	for in := range f.Ins() {
		arg := reflect.New(in).Elem()
		walk(arg, func(v reflect.Value) {
			if v == arg || v.Kind() == reflect.Array || v.Kind() == reflect.Slice {
				style = pick(r, usual, usual, r.IntN(styles))
			}
			fill(v, r, style)
		})
		if i := slices.IndexFunc(args, func(v reflect.Value) bool { return v.Type() == in }); i >= 0 && r.IntN(16) == 0 {
			arg = args[i]
		}
		args = append(args, arg)
	}
	return args
}

// fill leaves alone what kernels cannot read.
func fill(v reflect.Value, r *rand.Rand, style int) {
	switch v.Kind() {
	case reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
	case reflect.Slice:
		v.Set(reflect.MakeSlice(v.Type(), tableLength, tableLength))
	case reflect.Float32, reflect.Float64:
		v.SetFloat(float(r, style))
	case reflect.Uint32:
		v.SetUint(uint64(word(r, style)))
	case reflect.Int32:
		v.SetInt(int64(int32(word(r, style)) * pick[int32](r, 1, -1)))
	case reflect.Uint64: // a set, which often leaves whole vectors out
		v.SetUint(pick(r, 0, math.MaxUint64, 1<<r.IntN(64), r.Uint64(), r.Uint64()>>r.IntN(64)<<r.IntN(32)))
	}
}

func float(r *rand.Rand, style int) float64 {
	switch style {
	case radio:
		return math.Ldexp(1+r.Float64(), r.IntN(16)-41)
	case edges:
		return pick(r, edgeFloats...) * pick(r, 1., 1, -1)
	case few:
		return pick(r, -1., 0, 1, 2)
	}
	size := math.Ldexp(1+r.Float64(), r.IntN(17)-7)
	return pick(r, 0, 1, -size, size, size, size, size, size)
}

func word(r *rand.Rand, style int) uint32 {
	return []uint32{ordinary: r.Uint32N(1 << r.IntN(9)), radio: r.Uint32(), edges: pick(r, edgeWords...), few: r.Uint32N(3)}[style]
}

func pick[T any](r *rand.Rand, from ...T) T { return from[r.IntN(len(from))] }
