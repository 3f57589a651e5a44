package trace

import (
	"bytes"
	"cmp"
	"errors"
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
		return 0, fmt.Errorf("a time of %g s is out of range", s)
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
	// A time of day, or days before one as SUMO and pandas write them.
	clockPattern = regexp.MustCompile(`^(?:(\d{1,4})(?::| days? ))?(\d{1,4}):([0-5]\d):([0-5]\d(?:[.,]\d+)?)(?: ?(?:Z|UTC))?$`)
	datePattern  = regexp.MustCompile(`^(\d{4})[-/.年](\d\d?)[-/.月](\d\d?)[T ,_日]+(\d\d?):(\d\d)(:\d\d(?:[.,]\d+)?)? ?(?:Z|UTC|GMT)?(?:([-+]\d\d):?(\d\d)?)?$`)
	slashedDate  = regexp.MustCompile(`^(\d\d?)[/-](\d\d?)[/-](\d{4}|\d\d)\b`)
	dottedDate   = regexp.MustCompile(`^(\d\d?)\.(\d\d?)\.(\d{4})`)
	packedDate   = regexp.MustCompile(`^(\d{4})(\d\d)(\d\d)([T ])`)
	packedTime   = regexp.MustCompile(`^((?:19|20)\d\d)(\d\d)(\d\d)[T_ ]?(\d\d)(\d\d)(\d\d(?:\.\d+)?Z?)$`)
	namedMonth   = regexp.MustCompile(`^(?:(\d\d?)[- ]([A-Za-z]{3})[a-z]*|([A-Za-z]{3})[a-z]* (\d\d?),?)[- ](\d{4})`)
	twelveHour   = regexp.MustCompile(`(?i)(午前|午後)? ?\b(\d\d?)(:\d\d)(:\d\d(?:[.,]\d+)?)?(?:[ \x{a0}\x{202f}]?([ap])\.? ?m\.?)?`)

	errDateOrder = errors.New("may have the day or the month first")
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

// calendar reads the clock times of one file. Which number of 01/02/2024 is the day
// does not matter while the file stays within one date.
type calendar struct {
	first    string // the first date
	template string // its order, if it showed one
}

func (c *calendar) parse(text string) (sim.Time, error) {
	if t, err := parseClock(text); err == nil {
		return t, nil
	}
	plain, err := c.yearFirst(text)
	if err != nil {
		return 0, err
	}
	t, err := parseClock(to24Hours(plain))
	if err != nil {
		_, err = parseClock(text) // to quote the file's own words
	}
	return t, err
}

func (c *calendar) yearFirst(text string) (string, error) {
	if m := namedMonth.FindStringSubmatch(text); m != nil {
		if date, err := time.Parse("2 Jan 2006", m[1]+m[4]+" "+m[2]+m[3]+" "+m[5]); err == nil {
			return date.Format(time.DateOnly) + text[len(m[0]):], nil
		}
	}
	m := slashedDate.FindStringSubmatch(text)
	if m == nil {
		return packedDate.ReplaceAllString(packedTime.ReplaceAllString(text, "$1-$2-$3 $4:$5:$6"), "$1-$2-$3$4"), nil
	}
	const dayFirst, monthFirst = "$3-$2-$1", "$3-$1-$2"
	century := "20"[:4-len(m[3])]
	if c.first == "" {
		c.first = m[0]
		// With a short year, 24/01/31 may even have the year first.
		if a, _ := strconv.Atoi(m[1]); a > 12 && century == "" {
			c.template = dayFirst
		} else if b, _ := strconv.Atoi(m[2]); b > 12 {
			c.template = monthFirst
		}
	}
	if c.template == "" && m[0] != c.first {
		return "", fmt.Errorf("the dates %s and %s %w; write them as 2024-01-31", c.first, m[0], errDateOrder)
	}
	return slashedDate.ReplaceAllString(text, century+cmp.Or(c.template, dayFirst)), nil
}

// to24Hours rewrites a time such as 1:45:30 PM, and leaves any other text as it is.
func to24Hours(text string) string {
	m := twelveHour.FindStringSubmatch(text)
	if m == nil || m[1]+m[5] == "" {
		return text
	}
	hour, _ := strconv.Atoi(m[2])
	if hour > 12 {
		return text
	}
	hour %= 12
	if m[1] == "午後" || strings.EqualFold(m[5], "p") {
		hour += 12
	}
	return strings.TrimSpace(strings.Replace(text, m[0], fmt.Sprint(" ", hour, m[3], cmp.Or(m[4], ":00")), 1))
}

// fromDigits reads 134530.5 as 13:45:30.5.
func fromDigits(digits sim.Time) (t sim.Time, ok bool) {
	hours, minutes, seconds := digits/(10000*time.Second), digits/(100*time.Second)%100, digits%(100*time.Second)
	return hours*time.Hour + minutes*time.Minute + seconds, digits >= 0 && hours < 24 && minutes < 60 && seconds < time.Minute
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
