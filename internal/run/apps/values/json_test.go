package values

import (
	"encoding/json"
	"fmt"
	"math"
	"reflect"
	"strings"
	"testing"
	"time"
)

type level float32

type place struct{ X float64 }

type reading struct {
	place
	Gap    float64 `json:"gap"`
	Level  *level
	Speeds []float64
	More   map[string]any
	Word   string
	Count  int `json:",omitempty"`
	At     time.Time
}

func init() { Register("reading", reflect.TypeFor[reading]()) }

func TestInfinityAndNaNPassBothWays(t *testing.T) {
	inf := math.Inf(1)
	sent := reading{place{-inf}, inf, new(level(-inf)), []float64{0.5, math.NaN(), 1.5, 0}, map[string]any{"a": []any{inf, 2.5}}, `NaN "3.5"`, 0, time.Time{}}
	// As Python's json.dumps writes it.
	const want = `{"X":-Infinity,"gap":Infinity,"Level":-Infinity,"Speeds":[0.5,NaN,1.5,0],"More":{"a":[Infinity,2.5]},"Word":"NaN \"3.5\"","At":"0001-01-01T00:00:00Z"}`
	before := fmt.Sprint(sent, *sent.Level)
	kind, text, err := Encode(&sent)
	if string(text) != want || fmt.Sprint(sent, *sent.Level) != before {
		t.Fatalf("%v; wrote %s, and left %v", err, text, sent)
	}
	value, err := Decode(kind, text)
	if err != nil {
		t.Fatal(err)
	}
	got := value.(*reading)
	gotLevel := *got.Level
	got.Level = sent.Level
	if fmt.Sprint(*got, gotLevel) != before {
		t.Errorf("read %v, %v", *got, gotLevel)
	}
	if _, passed, err := Encode(json.RawMessage(want)); string(passed) != want || err != nil {
		t.Errorf("%v; passed on %s", err, passed)
	}
}

func TestWhatHasNoFormIsRefused(t *testing.T) {
	if _, err := Decode("reading", []byte(`{"Count":Infinity}`)); err == nil || !strings.Contains(err.Error(), "infinity or NaN") {
		t.Errorf("an infinite int: %v", err)
	}
	cycle := map[string]any{"a": math.NaN()}
	cycle["b"] = cycle
	for i, payload := range []any{cycle, json.RawMessage(`[NaN`), []any{math.NaN(), func() {}}} {
		if _, text, err := Encode(payload); err == nil {
			t.Errorf("payload %d became %s", i, text)
		}
	}
}
