package trace

import (
	"cmp"
	"context"
	"errors"
	"io"
	"sort"

	"github.com/v2xbridge/v2xbridge/sim"
)

// sortBatch is how many records a sorter gives from one pass over its file.
var sortBatch = 1 << 20

// sortKey orders records by time, and by line among equal times.
type sortKey struct {
	time sim.Time
	line int
}

func (k sortKey) compare(l sortKey) int {
	return cmp.Or(cmp.Compare(k.time, l.time), cmp.Compare(k.line, l.line))
}

// sorter gives the records of a file in order of time, in bounded memory and
// without temporary files. Each pass keeps the earliest records not yet given.
type sorter[T any] struct {
	scan  func(keep func(*T)) error // makes one pass
	key   func(*T) sortKey
	batch []T
	given int
	begun bool
	more  bool // the last pass left records out
}

func (s *sorter[T]) read(into *T) error {
	if s.given == len(s.batch) && (s.more || !s.begun) {
		if err := s.pass(); err != nil {
			return err
		}
	}
	if s.given == len(s.batch) {
		return io.EOF
	}
	*into = s.batch[s.given]
	s.given++
	return nil
}

func (s *sorter[T]) pass() error {
	var after, before sortKey
	resumed := s.begun
	if resumed {
		after = s.key(&s.batch[s.given-1])
	}
	s.batch, s.given, s.begun, s.more = s.batch[:0], 0, true, false
	order := func() {
		sort.Slice(s.batch, func(i, j int) bool { return s.key(&s.batch[i]).compare(s.key(&s.batch[j])) < 0 })
	}
	err := s.scan(func(record *T) {
		if k := s.key(record); resumed && k.compare(after) <= 0 || s.more && k.compare(before) >= 0 {
			return
		}
		s.batch = append(s.batch, *record)
		if len(s.batch) > sortBatch+sortBatch/2 {
			order()
			s.batch, before, s.more = s.batch[:sortBatch], s.key(&s.batch[sortBatch]), true
		}
	})
	order()
	return err
}

// sortedSamples is a table that is not in order of time, such as one that lists
// one vehicle after another.
type sortedSamples struct {
	sorter[sample]
	form traits
}

// sortSamples refuses a vehicle whose own times fall, unless anyOrder is set: two
// trips under one id, or a clock that passed midnight, look like that.
func sortSamples(ctx context.Context, path string, open func() (sampleReader, error), anyOrder bool) *sortedSamples {
	r := &sortedSamples{}
	r.key = func(s *sample) sortKey { return sortKey{s.time, s.line} }
	r.scan = func(keep func(*sample)) error {
		in, err := open()
		if err != nil {
			return err
		}
		defer in.Close()
		latest := map[string]sortKey{}
		var s sample
		for ctx.Err() == nil {
			if err := in.read(&s); errors.Is(err, io.EOF) {
				r.form, anyOrder = in.traits(), true
				return nil
			} else if err != nil {
				return err
			}
			if !anyOrder && s.ID != "" {
				if was, ok := latest[s.ID]; ok && s.time < was.time {
					place := in.traits().place
					return sim.BadInput("%s: %s %d: time goes backwards for %q, to %g s from %g s at %s %d; if the rows are only out of order, set mobility.sort",
						path, place, s.line, s.ID, s.time.Seconds(), was.time.Seconds(), place, was.line)
				}
				latest[s.ID] = r.key(&s)
			}
			keep(&s)
		}
		return ctx.Err()
	}
	return r
}

func (r *sortedSamples) traits() traits { return r.form }
func (r *sortedSamples) Close() error   { return nil }
