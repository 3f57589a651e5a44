package trace

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/v2xbridge/v2xbridge/internal/traffic"
	"github.com/v2xbridge/v2xbridge/sim"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m, goleak.IgnoreAnyFunction("os/signal.loop")) }

type fataler interface{ Fatal(...any) }

func must(t fataler, err error) {
	if err != nil {
		t.Fatal(err)
	}
}

// save writes a file whose name has a space and says nothing of its format.
func save(t testing.TB, content string) string {
	path := filepath.Join(t.TempDir(), "my trace.dat")
	must(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

func zipped(content string) string {
	var out bytes.Buffer
	z := gzip.NewWriter(&out)
	_, _ = io.WriteString(z, content)
	z.Close()
	return out.String()
}

// played is all that a trace gives.
type played struct {
	snapshots []traffic.Snapshot
	info      traffic.Info
	warnings  string
}

func play(path string, o Options) (p played, err error) {
	o.Warn = func(msg string) { p.warnings += msg + "\n" }
	if o.MinStep == 0 {
		o.MinStep = 10 * time.Millisecond
	}
	source, err := Open(context.Background(), path, o)
	if err != nil {
		return p, err
	}
	defer source.Close()
	for p.info = source.Info(); o.Duration == 0 || len(p.snapshots) == 0 || p.snapshots[len(p.snapshots)-1].Time < o.Duration; {
		s, err := source.Next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return p, err
		}
		p.snapshots = append(p.snapshots, traffic.Snapshot{Time: s.Time, Nodes: append([]traffic.Node(nil), s.Nodes...)})
	}
	return p, nil
}

func mustPlay(t fataler, path string, o Options) played {
	p, err := play(path, o)
	must(t, err)
	return p
}

// String is as "0: a(1,2) | 0.5: a(2,2)! *p(0,0)", where ! marks a jump and * a person.
func (p played) String() string {
	var steps []string
	for _, s := range p.snapshots {
		step := fmt.Sprint(s.Time.Seconds(), ":")
		for _, n := range s.Nodes {
			step += fmt.Sprintf(" %s%s(%.6g,%.6g)%s", strings.Repeat("*", int(flag(n.Person, 1))), n.ID, n.Pos.X, n.Pos.Y, strings.Repeat("!", int(flag(n.Jumped, 1))))
		}
		steps = append(steps, step)
	}
	return strings.Join(steps, " | ")
}

// at returns where a node is, by the rule in mobility.Snapshot.
func (p played) at(id string, t sim.Time) (sim.Point, bool) {
	i, exact := slices.BinarySearchFunc(p.snapshots, t, func(s traffic.Snapshot, t sim.Time) int { return int(s.Time - t) })
	if !exact {
		i--
	}
	find := func(i int) (traffic.Node, bool) {
		if i < len(p.snapshots) {
			if j := slices.IndexFunc(p.snapshots[i].Nodes, func(n traffic.Node) bool { return n.ID == id }); j >= 0 {
				return p.snapshots[i].Nodes[j], true
			}
		}
		return traffic.Node{}, false
	}
	from, live := find(i)
	if to, ok := find(i + 1); live && ok && !to.Jumped {
		part := float64(t-p.snapshots[i].Time) / float64(p.snapshots[i+1].Time-p.snapshots[i].Time)
		return from.Pos.Add(to.Pos.Sub(from.Pos).Scale(part)), true
	}
	return from.Pos, live
}

// open makes it a source for Write.
func (p played) open() (Source, error) { return &p, nil }

func (p *played) Info() traffic.Info { return p.info }
func (p *played) Close() error       { return nil }

func (p *played) Next() (*traffic.Snapshot, error) {
	if len(p.snapshots) == 0 {
		return nil, io.EOF
	}
	s := &p.snapshots[0]
	p.snapshots = p.snapshots[1:]
	return s, nil
}

func wantInputError(t *testing.T, err error, path, want string) {
	t.Helper()
	if !errors.Is(err, sim.ErrInput) || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), path) {
		t.Errorf("got %v, want bad input in %s with %q", err, filepath.Base(path), want)
	}
}
