package spatial

import (
	"fmt"
	"reflect"
	"sync"
	"unsafe"

	"github.com/v2xbridge/v2xbridge/internal/radio/simd"
)

// CopyLane copies one node's part of a block's state, as Columns describes it, to an empty lane of another block.
func CopyLane[B any](to *B, lane int, from *B, fromLane int) {
	lanesOf[B]().copy(unsafe.Pointer(to), lane, unsafe.Pointer(from), fromLane)
}

// ClearLane takes a lane out of all the sets of a block's state.
func ClearLane[B any](state *B, lane int) {
	for _, offset := range lanesOf[B]().sets {
		*(*uint64)(unsafe.Add(unsafe.Pointer(state), offset)) &^= 1 << lane
	}
}

// laneFields says where a type of state has its sets and columns, so that a new one cannot be forgotten.
type laneFields struct {
	sets    []uintptr
	columns []column
}

type column struct{ offset, width uintptr }

var fieldsByType sync.Map

func lanesOf[B any]() *laneFields {
	t := reflect.TypeFor[B]()
	known, ok := fieldsByType.Load(t)
	if !ok {
		fields := new(laneFields)
		fields.add(t, 0)
		known, _ = fieldsByType.LoadOrStore(t, fields)
	}
	return known.(*laneFields)
}

func (f *laneFields) add(t reflect.Type, offset uintptr) {
	switch {
	case t.Kind() == reflect.Uint64:
		f.sets = append(f.sets, offset)
	case t.Kind() == reflect.Array && t.Len() == simd.Lanes:
		if kind := t.Elem().Kind(); kind > reflect.Array && kind != reflect.Struct {
			panic(fmt.Sprintf("spatial: a column is copied as bytes, and %v holds pointers", t))
		}
		f.columns = append(f.columns, column{offset, t.Elem().Size()})
	case t.Kind() == reflect.Array:
		for i := range uintptr(t.Len()) {
			f.add(t.Elem(), offset+i*t.Elem().Size())
		}
	case t.Kind() == reflect.Struct:
		for field := range t.Fields() {
			if field.Tag.Get("lanes") != "-" {
				f.add(field.Type, offset+field.Offset)
			}
		}
	}
}

func (f *laneFields) copy(to unsafe.Pointer, lane int, from unsafe.Pointer, fromLane int) {
	for _, offset := range f.sets {
		*(*uint64)(unsafe.Add(to, offset)) |= *(*uint64)(unsafe.Add(from, offset)) >> fromLane & 1 << lane
	}
	for _, c := range f.columns {
		dst, src := unsafe.Add(to, c.offset+uintptr(lane)*c.width), unsafe.Add(from, c.offset+uintptr(fromLane)*c.width)
		switch c.width { // those of the pairs, of which a city has millions
		case 2:
			*(*uint16)(dst) = *(*uint16)(src)
		case 4:
			*(*uint32)(dst) = *(*uint32)(src)
		default:
			copy(unsafe.Slice((*byte)(dst), c.width), unsafe.Slice((*byte)(src), c.width))
		}
	}
}
