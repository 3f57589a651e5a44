package program

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"os"
	"slices"
	"strconv"

	"github.com/v2xbridge/v2xbridge/mobility"
	"github.com/v2xbridge/v2xbridge/sim"
)

// places is the file in which an ns-2 script's library notes where its nodes were; see adapters/ns2/script.tcl.
// It is a mobility.Source whose ids are their numbers.
type places struct {
	*os.File
	reader  *bufio.Reader
	changes map[int64][]sim.Time // by node: when it came, went, came again and so on
}

func openPlaces(path string) (*places, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	p := &places{file, bufio.NewReader(file), map[int64][]sim.Time{}}
	for time, rows, ok := p.read(); ok; time, rows, ok = p.read() {
		here := map[int64]bool{}
		for _, row := range rows {
			node := int64(row.Node)
			here[node] = true
			if p.changes[node] == nil {
				p.changes[node] = []sim.Time{time}
			}
		}
		for node, times := range p.changes {
			if here[node] != (len(times)%2 == 1) {
				p.changes[node] = append(times, time)
			}
		}
	}
	if _, err = file.Seek(0, io.SeekStart); err != nil {
		return nil, errors.Join(err, file.Close())
	}
	p.reader.Reset(file)
	return p, nil
}

type place struct{ Node, X, Y, Jumped float64 }

// read reports false at the end, which a crash may have put within a step.
func (p *places) read() (sim.Time, []place, bool) {
	var head struct{ Time, Count float64 }
	if binary.Read(p.reader, binary.LittleEndian, &head) != nil {
		return 0, nil, false
	}
	rows := make([]place, int(head.Count))
	return sim.Time(math.Round(head.Time)), rows, binary.Read(p.reader, binary.LittleEndian, rows) == nil
}

// present reports whether a node stood for something at a time.
func (p *places) present(node int64, at sim.Time) bool {
	before, _ := slices.BinarySearch(p.changes[node], at+1)
	return before%2 == 1
}

// Info implements mobility.Source.
func (*places) Info() mobility.Info { return mobility.Info{} }

// Next implements mobility.Source.
func (p *places) Next() (*mobility.Snapshot, error) {
	time, rows, ok := p.read()
	if !ok {
		return nil, io.EOF
	}
	s := &mobility.Snapshot{Time: time}
	for _, row := range rows {
		s.Nodes = append(s.Nodes, mobility.Node{ID: strconv.Itoa(int(row.Node)), Pos: sim.Point{X: row.X, Y: row.Y}, Jumped: row.Jumped != 0})
	}
	return s, nil
}
