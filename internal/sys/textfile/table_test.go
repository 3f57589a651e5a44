package textfile

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/v2xbridge/v2xbridge/internal/config/limits"
	_ "github.com/v2xbridge/v2xbridge/internal/testenv/seeded"
	"github.com/v2xbridge/v2xbridge/sim"
)

var testColumns = []Column{
	{Names: []string{"id", "name"}, Required: true},
	{Names: []string{"x"}, Required: true, Units: Metres},
}

func rows(text string, columns []Column) (string, error) {
	table, err := NewTable(strings.NewReader(text), "f", columns)
	if err != nil {
		return "", err
	}
	var out strings.Builder
	for table.Next() {
		x, err := table.Float(1)
		if err != nil {
			return "", err
		}
		fmt.Fprintf(&out, "%s=%g ", table.Text(0), x)
	}
	return out.String(), table.Err()
}

func TestTableForms(t *testing.T) {
	const want = "a=1234.5 車=-2 "
	for name, text := range map[string]string{
		"plain":           "id,x\na,1234.5\n車,-2\n",
		"CRLF":            "id,x\r\na,1234.5\r\n車,-2",
		"CR":              "id,x\ra,1234.5\r車,-2\r",
		"tabs":            "id\tnote\tx\na\t\t1234.5\n車\tb c\t-2\n",
		"semicolons":      "id;x\na;1234,5\n車;-2,000\n",
		"quoted commas":   "id,x\na,\"1234,5\"\n車,-2\n",
		"blanks":          "# id   x [m]\n a \t1234.5 \n# note\n車 -2\n",
		"case and spaces": " ID , X \n a , 1234.5\n\u3000車\u00a0, -2 \n",
		"blank rows":      "\nid,x\n\na,1234.5\n,\n  \n車,-2,,\n",
		"title":           "Nodes, by \"id\nsep=,\n\nid,x\na,1234.5\n車,-2\n",
		"reordered":       "x,note,name\n1234.5,\"one, \"\"two\"\"\nthree\",a\n-2,,\"車\"\n",
		"joined files":    "id,x\na,1234.5\nid,x\n車,-2\n",
		"unit":            "id,X (km)\na,1.2345\n車,-0.002\n",
		"row of units":    "id,x\n\n,km\na,1.2345\nid,x\n,km\n車,-0.002\n",
		"row of dashes":   "id,x\n-,---\na,1234.5\n車,-2\n",
		"unit as suffix":  "id,x_m\na,1234.5\n車,-2\n",
		"grouped":         "id,x\na,\"1,234.5\"\n車,-2\n",
		"grouped German":  "id;x\na;1.234,5\n車;-2\n",
		"grouped French":  "id;x\na;1\u202f234,5\n車;−2\n",
		"full width":      "ＩＤ,ｘ\na,１２３４．５\n車,－２\n",
	} {
		if got, err := rows(text, testColumns); err != nil || got != want {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
	}
	byPlace := []Column{{Names: []string{"id"}, Required: true, Position: 3}, {Names: []string{"x"}, Required: true, Position: 2}}
	for _, title := range []string{"", "one two three\n"} {
		if got, err := rows(title+"0 1234.5 a\n0 -2 車\n", byPlace); err != nil || got != want {
			t.Errorf("by place: got %q, %v", got, err)
		}
	}
	if got, err := rows("id\tx\na\t1,234\nb\t1,5\n", testColumns); err != nil || got != "a=1.234 b=1.5 " {
		t.Errorf("a later row settles the comma: got %q, %v", got, err)
	}
}

func TestTableErrors(t *testing.T) {
	for text, want := range map[string]string{
		"":                     "the file is empty",
		"title\nid,z\n":        `f: no header with a column for x; line 2 has "id,z"`,
		"id,x,X\n":             "line 1: columns 2 and 3",
		"id,x (yd)\n":          "unknown unit",
		"id,x\n\na,1,5\n":      "line 3: 3 cells",
		"id,x\na\n":            "line 2: x is empty",
		"id,x\na,NaN\n":        "line 2: x is \"NaN\"",
		"id,x\na,1e999\n":      "not a finite number",
		"id\tx\na\t1,234\n":    "decimals or thousands",
		"id;x\na;1,5\nb;1.234": "line 3: x is \"1.234\", but earlier",
		"id,x\n\"a,1\nb,2\n":   "line 2: a quote is not closed",
		"id,x\n" + strings.Repeat("a", limits.Line+1): "line 2: longer than the limit",
	} {
		_, err := rows(text, testColumns)
		wantInputError(t, err, want)
	}
}

func TestParseFloatAgreesWithStrconv(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := rapid.StringMatching(`-?[0-9]{0,10}\.?[0-9]{0,10}(e-?[0-9])?`).Draw(t, "s")
		want, err := strconv.ParseFloat(s, 64)
		got, ok := ParseFloat([]byte(s))
		if ok != (err == nil) || ok && math.Float64bits(got) != math.Float64bits(want) {
			t.Fatalf("got %v, %v; want %v, %v", got, ok, want, err)
		}
	})
}

func FuzzTable(f *testing.F) {
	for _, seed := range []string{"id,x\na,1\n", "t\nid;x\r\n\"a\"\"\n\";1.234,5", "# id x (m)\na 1\r"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if _, err := rows(text, testColumns); err != nil && !errors.Is(err, sim.ErrInput) {
			t.Fatal(err)
		}
	})
}
