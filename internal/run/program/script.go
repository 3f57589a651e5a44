package program

import (
	"bytes"
	"context"
	"errors"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"github.com/v2xbridge/v2xbridge/adapters/ns2"
	"github.com/v2xbridge/v2xbridge/internal/cosim/ns2trace"
	"github.com/v2xbridge/v2xbridge/internal/cosim/peer"
	"github.com/v2xbridge/v2xbridge/internal/output/flows"
	"github.com/v2xbridge/v2xbridge/internal/run/engine"
	"github.com/v2xbridge/v2xbridge/internal/sys/textfile"
	"github.com/v2xbridge/v2xbridge/results"
	"github.com/v2xbridge/v2xbridge/sim"
)

// ns2Script is the temporary folder of an ns-2 script: the library that it sources, and the files that this leaves.
type ns2Script struct{ dir string }

// traceView goes before the names of a trace's metrics in a run that has its own.
const traceView = "ns2."

// newScript returns nil unless a launch is that of an ns-2 script, and otherwise makes it ready for ns to take the command's first place.
func newScript(l *peer.Launch) (*ns2Script, error) {
	if !ns2.IsScript(l.Command[0]) {
		return nil, nil
	}
	dir, err := os.MkdirTemp("", "v2xbridge-ns2")
	if err != nil {
		return nil, err
	}
	library := filepath.Join(dir, "v2xbridge.tcl")
	l.Command, l.Listen, l.Env = slices.Insert(l.Command, 0, ""), peer.Loopback, append(l.Env, "V2XBRIDGE_TCL="+library)
	return &ns2Script{dir}, os.WriteFile(library, []byte(ns2.Script{}.Library()), 0o600)
}

func (s *ns2Script) close() error {
	if s == nil {
		return nil
	}
	return os.RemoveAll(s.dir)
}

// importTrace adds the trace of a script that has ended to the results. A trace that gives nothing is no fault of the run.
func (s *ns2Script) importTrace(env *engine.Env, run *results.Run) error {
	if s == nil || env.Trial {
		return nil
	}
	traced, err := s.measure(env)
	if errors.Is(err, sim.ErrInput) {
		env.Warn("program: its trace was not imported: " + err.Error())
		return nil
	} else if err != nil {
		return err
	}
	run.Tables = append(run.Tables, traced.Table("events"))
	for _, note := range traced.Summary.Notes {
		env.Note("ns-2's trace: " + note)
	}
	if _, broadcasts := traced.Summary.Metrics["messages"]; !broadcasts {
		return nil
	}
	prefix := ""
	if env.Scenario.SendsBeacons() || run.Summary.Metrics["messages"] > 0 {
		prefix = traceView
		env.Note("the metrics and tables of the script's broadcasts begin with " + traceView)
	}
	maps.DeleteFunc(traced.Summary.Metrics, func(name string, _ float64) bool { return name == "nodes" || name == "simulated_s" })
	for name, value := range traced.Summary.Metrics {
		run.Summary.Set(prefix+name, value)
	}
	for _, t := range traced.Tables {
		if t.Name != "events" {
			t.Name = prefix + t.Name
			run.Tables = append(slices.DeleteFunc(run.Tables, func(old *results.Table) bool { return old.Name == t.Name }), t)
		}
	}
	return nil
}

func (s *ns2Script) measure(env *engine.Env) (*results.Run, error) {
	ctx := env.Context
	if ctx.Err() != nil { // an interrupted run keeps its results so far
		ctx = context.WithoutCancel(ctx)
	}
	path, err := os.ReadFile(filepath.Join(s.dir, "trace"))
	if err != nil {
		return nil, sim.BadInput("the script gave trace-all no file; a pipe cannot be read again")
	}
	places, err := openPlaces(filepath.Join(s.dir, "places"))
	if err != nil {
		return nil, err
	}
	defer places.Close()
	file, err := os.Open(string(path))
	if err != nil {
		return nil, sim.BadInput("%w", err)
	}
	defer file.Close()
	text, err := textfile.NewReader(wholeLines(file), file.Name())
	if err != nil {
		return nil, err
	}
	trace, err := ns2trace.ReadPresent(ctx, text, file.Name(), places.present)
	if err != nil {
		return nil, err
	}
	o := ns2trace.Options{Mobility: places, Metrics: env.Scenario.Results.Selections()[0].Settings, Flows: env.Flows}
	o.Metrics.Senders, o.Metrics.Receivers = nil, nil // a trace has no groups
	if !env.Scenario.Program.Flows {
		o.Flows = new(flows.Meter)
	}
	return trace.Measure(ctx, o)
}

// wholeLines leaves out the part of a line at which an ns-2 that crashed has stopped.
func wholeLines(file *os.File) io.Reader {
	size, _ := file.Seek(0, io.SeekEnd) // what cannot seek is empty
	tail := make([]byte, min(size, 4096))
	_, _ = file.ReadAt(tail, size-int64(len(tail))) // the reader meets the same fault
	return io.NewSectionReader(file, 0, size-int64(len(tail)-1-bytes.LastIndexByte(tail, '\n')))
}
