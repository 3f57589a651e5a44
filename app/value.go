package app

import (
	"reflect"

	"github.com/v2xbridge/v2xbridge/internal/run/apps/values"
)

// RegisterValue gives a type of payload a name by which Python applications know it.
// A T or *T reaches them as its JSON, with that kind, and what they send with that
// kind reaches Go applications as a *T. Call it from an init function.
func RegisterValue[T any](kind string) { values.Register(kind, reflect.TypeFor[T]()) }
