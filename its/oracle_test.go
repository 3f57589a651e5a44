package its_test

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/v2xbridge/v2xbridge/internal/testenv"
	"github.com/v2xbridge/v2xbridge/its"
)

// agreeWithPycrate checks that we decode messages as pycrate does, and so many more of each kind that it makes up.
func agreeWithPycrate(t *testing.T, messages [][]byte, madeUp int) {
	t.Helper()
	var input strings.Builder
	for _, data := range messages {
		fmt.Fprintf(&input, "%x\n", data)
	}
	cmd := testenv.ITSPython(t, "testdata/oracle.py", fmt.Sprint(madeUp))
	cmd.Stdin = strings.NewReader(input.String())
	output, err := cmd.Output()
	if err != nil {
		t.Fatal(err)
	}
	answers := 0
	for line := range bytes.Lines(output) {
		var theirs struct {
			Hex    string
			Values any
		}
		if err := json.Unmarshal(line, &theirs); err != nil {
			t.Fatal(err)
		}
		answers++
		m, err := its.Decode(must(hex.DecodeString(theirs.Hex)))
		if err != nil {
			t.Errorf("%v in %s", err, theirs.Hex)
			continue
		}
		if d := difference(asJSON(m), theirs.Values, 1e-9); d != "" {
			t.Errorf("%s%s in %s", m.Kind(), d, theirs.Hex)
		}
	}
	if want := len(messages) + 6*madeUp; answers != want {
		t.Errorf("pycrate gave %d answers, want %d", answers, want)
	}
}

func asJSON(m its.Message) (v any) {
	if err := json.Unmarshal(must(json.Marshal(m)), &v); err != nil {
		panic(err)
	}
	return v
}

// difference names the first value in want that got does not have, or returns "".
func difference(got, want any, tolerance float64) string {
	switch want := want.(type) {
	case map[string]any:
		object, _ := got.(map[string]any)
		for key := range want {
			if _, ok := object[key]; !ok {
				return "." + key + " is missing"
			}
			if d := difference(object[key], want[key], tolerance); d != "" {
				return "." + key + d
			}
		}
		return ""
	case []any:
		if list, _ := got.([]any); len(list) == len(want) {
			for i := range want {
				if d := difference(list[i], want[i], tolerance); d != "" {
					return fmt.Sprintf("[%d]%s", i, d)
				}
			}
			return ""
		}
	case float64:
		if number, ok := got.(float64); ok && math.Abs(number-want) <= tolerance {
			return ""
		}
	default:
		if got == want {
			return ""
		}
	}
	return fmt.Sprintf(" is %v, want %v", got, want)
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// The made-up messages have every optional field and unknown extensions, all of which we must step over.
func TestPycrateReadsOursAndWeReadItsRandomMessages(t *testing.T) {
	var ours [][]byte
	for _, m := range samples() {
		if m.Port() != its.PortBSM {
			ours = append(ours, must(its.Encode(m)))
		}
	}
	agreeWithPycrate(t, ours, 100)
}
