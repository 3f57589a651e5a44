package results

import (
	"bytes"
	"math"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
)

func TestTextStaysTextInASpreadsheetAndComesBack(t *testing.T) {
	table := &Table{Name: "t", Columns: []string{"node", "x"}}
	for i, id := range []string{"=1+1", "@a", "-2", "'q", "車,\"1\"", "007"} {
		table.Add(id, []any{-2.5, 1e-7, math.NaN(), 12345678901, int64(3), 0.0}[i])
	}
	var text bytes.Buffer
	if err := table.WriteCSV(&text); err != nil {
		t.Fatal(err)
	}
	if want := "node,x\n'=1+1,-2.5\n'@a,0.0000001\n'-2,\n''q,12345678901\n\"車,\"\"1\"\"\",3\n007,0\n"; text.String() != want {
		t.Errorf("wrote %q", text.String())
	}
	back, err := readCSV("t", &text)
	if diff := cmp.Diff(table, back, cmpopts.EquateNaNs()); err != nil || diff != "" {
		t.Error(err, diff)
	}
}

func TestASummaryFromALaterReleaseIsRefused(t *testing.T) {
	if err := new(Summary).UnmarshalJSON([]byte(`{"format": 2}`)); err == nil || !strings.Contains(err.Error(), "format 2") {
		t.Error(err)
	}
}
