package trace

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/v2xbridge/v2xbridge/internal/sys/textfile"
	"github.com/v2xbridge/v2xbridge/sim"
)

// maxSeconds keeps the difference of any two times within a sim.Time.
const maxSeconds = 4.5e9

// fromSeconds converts a time in a file. Past a million seconds, as in Unix time,
// a float64 no longer holds nanoseconds, and the time is rounded to microseconds.
func fromSeconds(s float64) (sim.Time, error) {
	switch {
	case !(math.Abs(s) <= maxSeconds):
		return 0, fmt.Errorf("a time of %g s is out of range; if the file does not count seconds, set mobility.time_unit", s)
	case math.Abs(s) < 1e6:
		return sim.Seconds(s), nil
	}
	return sim.Time(math.Round(s*1e6)) * time.Microsecond, nil
}

// formatSeconds writes a time exactly, with at least two decimals as SUMO does.
func formatSeconds(t sim.Time) string {
	s := fmt.Sprintf("%d.%09d", t/time.Second, t%time.Second)
	return s[:max(len(strings.TrimRight(s, "0")), len(s)-7)]
}

var (
	// A time of day, or SUMO's days:hours:minutes:seconds.
	clockPattern = regexp.MustCompile(`^(?:(\d{1,4}):)?(\d{1,4}):([0-5]\d):([0-5]\d(?:[.,]\d+)?)$`)
	datePattern  = regexp.MustCompile(`^(\d{4})[-/.](\d\d?)[-/.](\d\d?)[T ]+(\d\d?):(\d\d)(:\d\d(?:[.,]\d+)?)? ?(?:Z|UTC|([-+]\d\d):?(\d\d)?)?$`)
	slashedDate  = regexp.MustCompile(`^(\d\d?)/(\d\d?)/(\d{4})`)
	dottedDate   = regexp.MustCompile(`^(\d\d?)\.(\d\d?)\.(\d{4})`)
)

func isClock(text []byte) bool { return bytes.IndexByte(text, ':') >= 0 }

// parseTime reads seconds or a clock time.
func parseTime(text []byte) (sim.Time, error) {
	if isClock(text) {
		return parseClock(string(text))
	}
	s, ok := textfile.ParseFloat(bytes.TrimSpace(text))
	if !ok {
		return 0, fmt.Errorf("the time %.40q is not a finite number", text)
	}
	return fromSeconds(s)
}

// calendar rewrites dates such as 01/02/2024 with the year first. Which number is
// the day does not matter while a file stays within one date.
type calendar struct {
	first    string // the first date
	template string // its order, if it showed one
}

func (c *calendar) yearFirst(text string) (string, error) {
	const dayFirst, monthFirst = "$3-$2-$1", "$3-$1-$2"
	m := slashedDate.FindStringSubmatch(text)
	if m == nil {
		return text, nil
	}
	if c.first == "" {
		c.first = m[0]
		if a, _ := strconv.Atoi(m[1]); a > 12 {
			c.template = dayFirst
		} else if b, _ := strconv.Atoi(m[2]); b > 12 {
			c.template = monthFirst
		}
	}
	if c.template == "" && m[0] != c.first {
		return "", fmt.Errorf("the dates %s and %s may have the day or the month first; write them as 2024-01-31", c.first, m[0])
	}
	return slashedDate.ReplaceAllString(text, cmp.Or(c.template, dayFirst)), nil
}

// parseClock reads a time of day, with or without a date before it.
func parseClock(text string) (sim.Time, error) {
	number := func(s string) float64 {
		v, _ := strconv.ParseFloat(strings.Replace(strings.TrimPrefix(s, ":"), ",", ".", 1), 64)
		return v // the patterns leave only numbers and ""
	}
	if m := clockPattern.FindStringSubmatch(text); m != nil {
		return sim.Seconds(((number(m[1])*24+number(m[2]))*60+number(m[3]))*60) + sim.Seconds(number(m[4])), nil
	}
	m := datePattern.FindStringSubmatch(dottedDate.ReplaceAllString(text, "$3-$2-$1"))
	if m == nil {
		return 0, fmt.Errorf("the time %.40q is in an unknown form; use seconds, 13:45:30 or 2024-01-31 13:45:30", text)
	}
	minute, err := time.Parse("2006 1 2 15 04", strings.Join(m[1:6], " "))
	if err != nil || number(m[6]) >= 61 || math.Abs(float64(minute.Unix())) > maxSeconds {
		return 0, fmt.Errorf("the time %.40q is out of range", text)
	}
	zone := number(m[7])*3600 + math.Copysign(number(m[8])*60, number(m[7]))
	return sim.Time(minute.UnixNano()) + sim.Seconds(number(m[6])-zone), nil
}
