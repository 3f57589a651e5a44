package study

import (
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

// A tenth of the vehicles send, picked at random, so the count of messages differs from seed to seed.
const uncertain = `
base: {duration: 1s, equipped: 0.1, mobility: {model: highway, vehicles: 100}}
seeds: 4
axes: [{name: every, key: beacon.period.every, values: [100ms, 1s]}]
`

func TestAClaimIsFirmOnlyIfItsWholeIntervalPassesAndItsRivalFails(t *testing.T) {
	out := t.TempDir()
	r, _ := run(t, studyFile(t, uncertain+`tables: [{columns: [{name: m, value: 'messages[every == "100ms"]'}]}]`), out)
	numbers := r.Table("table-1")
	mean, low, high := numbers.Numbers("m")[0], numbers.Numbers("m ci95_low")[0], numbers.Numbers("m ci95_high")[0]
	if !(low+2 < mean) {
		t.Fatalf("the interval from %v to %v is too narrow to test with", low, high)
	}
	want := map[string]string{
		fmt.Sprintf("above: %v", low-1):                             "reproduced yes",
		fmt.Sprintf("above: %v", low+1):                             "reproduced no",
		fmt.Sprintf("above: %v", mean+1):                            "not reproduced no",
		fmt.Sprintf("below: %v", high+1):                            "reproduced yes",
		fmt.Sprintf("below: %v", high-1):                            "reproduced no",
		fmt.Sprintf("about: %v, within: %v", mean, high-mean+1):     "reproduced yes",
		fmt.Sprintf("about: %v, within: %v", mean+2, high-mean+1):   "reproduced no",
		fmt.Sprintf(`above: %v, rival: every == "1s"`, low-1):       "reproduced yes",
		fmt.Sprintf(`below: %v, rival: every == "1s"`, high+1):      "reproduced no",
		fmt.Sprintf(`above: %v, rival: every == "100ms"`, mean-100): "reproduced no",
	}
	text := uncertain + "claims:\n  - {claim: apart, measure: messages, above: 0, uncounted: arithmetic}\n"
	for bounds := range want {
		text += fmt.Sprintf("  - {claim: '%s', measure: messages, where: every == \"100ms\", %[1]s}\n", bounds)
	}
	r, _ = run(t, studyFile(t, text), out)
	got := map[string]string{}
	for _, row := range r.Table("claims").Rows {
		got[row[1].(string)] = fmt.Sprint(row[4], " ", row[5])
		if strings.Contains(row[1].(string), "rival") && row[5] == "no" && !strings.Contains(row[3].(string), "rival passes too") {
			t.Errorf("it does not say why: %v", row)
		}
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
	if rows := r.Table("uncounted").Rows; len(rows) != 1 || rows[0][1] != "apart" || rows[0][6] != "arithmetic" {
		t.Errorf("uncounted: %v", rows)
	}

	// The rival's mean fails by one message, which is far less than its interval.
	noisy := uncertain + fmt.Sprintf(`claims: [{claim: a, measure: messages, where: every == "1s", rival: every == "100ms", below: %v}]`, mean-1)
	if r, _ = run(t, studyFile(t, noisy), out); r.Table("claims").Rows[0][5] != "no" || !strings.Contains(r.Table("claims").Rows[0][3].(string), "rival may pass") {
		t.Errorf("with a rival that fails by chance: %v", r.Table("claims").Rows[0])
	}

	r, _ = run(t, studyFile(t, text), out, "seeds=1")
	for _, row := range r.Table("claims").Rows {
		if row[5] != "no" {
			t.Errorf("firm with one seed: %v", row)
		}
	}
}

func TestAVerdictSaysSoIfTheRivalFailsOnlySomeCases(t *testing.T) {
	r, _ := run(t, studyFile(t, `
base: {duration: 1s, mobility: {model: highway}}
seeds: 2
axes: [{name: every, key: beacon.period.every, values: [100ms, 1s]}, {name: vehicles, key: mobility.vehicles, values: [10, 50]}]
claims:
  - {claim: some, measure: messages, each: vehicles, where: every == "100ms", rival: every == "1s", above: 30}
  - {claim: all, measure: messages, each: vehicles, where: every == "100ms", rival: every == "1s", above: 70}
`), t.TempDir())
	rows := r.Table("claims").Rows
	if !strings.Contains(rows[0][3].(string), "rival fails in 1 of 2 cases") || strings.Contains(rows[1][3].(string), "rival") || rows[0][5] != "yes" {
		t.Error(rows)
	}
}
