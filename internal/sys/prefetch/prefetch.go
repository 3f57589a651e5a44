// Package prefetch asks the processor to load memory that will soon be needed. A node's state
// is touched a few times a period, and has left the cache by then. Loading its pieces together
// costs about as much as waiting for one of them. No call here changes any result.
package prefetch

import (
	"reflect"
	"unsafe"
)

// Value starts to load what p points to.
func Value[T any](p *T) { load(unsafe.Pointer(p), unsafe.Sizeof(*p)) }

// Func starts to load a closure.
func Func(f func()) { load(*(*unsafe.Pointer)(unsafe.Pointer(&f)), 1) }

// Slice starts to load the elements of s.
func Slice[T any](s []T) {
	if len(s) > 0 {
		load(unsafe.Pointer(&s[0]), uintptr(len(s))*unsafe.Sizeof(s[0]))
	}
}

// Claim is Slice for elements that are about to be written, and that another core may have read.
func Claim[T any](s []T) {
	if len(s) > 0 {
		claim(unsafe.Pointer(&s[0]), uintptr(len(s))*unsafe.Sizeof(s[0]))
	}
}

// Each starts to load the first 64 bytes at the pointers of a set, which has a bit for each.
func Each(pointers *[64]unsafe.Pointer, set uint64) {
	if set != 0 {
		loadEach(pointers, set)
	}
}

// List is objects that are used together. It does not keep them alive.
type List []span

type span struct{ from, bytes uintptr }

// longest bounds how many bytes of one object a List loads.
const longest = 640

// Of lists what some pointers point to, the closures of functions, and the boxes in which interfaces hold other values.
func Of(objects ...any) List {
	list := make(List, 0, len(objects))
	for _, o := range objects {
		if o == nil {
			continue
		}
		t := reflect.TypeOf(o)
		if t.Kind() == reflect.Struct && t.NumField() == 1 {
			t = t.Field(0).Type // an interface holds a wrapped pointer like a bare one
		}
		if t.Kind() == reflect.Pointer {
			t = t.Elem()
		}
		if data := (*[2]unsafe.Pointer)(unsafe.Pointer(&o))[1]; data != nil && t.Size() > 0 {
			list = append(list, span{uintptr(data), min(t.Size(), longest)})
		}
	}
	return list
}

// Load starts to load the objects.
func (l List) Load() {
	if len(l) > 0 {
		loadList(l)
	}
}

// Timers is a part of a sim.Clock, which gives its List to each timer that it makes.
type Timers struct{ list *List }

func (t *Timers) timers() *Timers { return t }

// Clock is a sim.Clock.
type Clock interface{ timers() *Timers }

// ForTimers says that the timers made from now until end is called use some objects.
func ForTimers(c Clock, objects ...any) (end func()) {
	t := c.timers()
	before := t.list
	t.list = new(Of(objects...))
	return func() { t.list = before }
}

// Include adds objects to those of the present ForTimers, if there is one.
func Include(c Clock, objects ...any) {
	if list := c.timers().list; list != nil {
		*list = append(*list, Of(objects...)...)
	}
}

// Current returns the list for a timer that is made now, or nil.
func Current(c Clock) *List { return c.timers().list }
