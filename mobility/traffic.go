package mobility

import (
	"bufio"
	"encoding/gob"
	"errors"
	"io"
	"os"

	"github.com/v2xbridge/v2xbridge/sim"
)

// Reporter is a Source that knows how the road traffic fared, up to the last
// snapshot that Next returned. Ask before Close.
type Reporter interface {
	Traffic() Traffic
	// Trips calls visit for each vehicle that has arrived, in order of arrival.
	Trips(visit func(Trip)) error
}

// Traffic sums up the road traffic.
type Traffic struct {
	Arrived        int
	MeanTravelTime sim.Time // of those that arrived; 0 when none has
	Collisions     int
	Teleports      int
	// HardBrakes counts the spells of braking at 0.4 g or more, the threshold of
	// a hard-braking event in SAE J2735. SUMO's cars do that by choice at times.
	HardBrakes int
	// EmergencyBrakes counts the spells of braking harder than the vehicle's
	// type does by choice (its decel).
	EmergencyBrakes int
}

// Trip is the journey of a vehicle that has arrived.
type Trip struct {
	ID, Type       string
	Depart, Arrive sim.Time // Depart is negative for one that set out during the warm-up
}

// tally implements Reporter. Trips wait in a file, so that memory stays flat.
type tally struct {
	traffic Traffic
	seconds float64 // of travel, in all
	file    *os.File
	buffer  *bufio.Writer
	encoder *gob.Encoder
}

func newTally(path string) (*tally, error) {
	file, err := os.Create(path)
	if err != nil {
		return nil, err
	}
	buffer := bufio.NewWriter(file)
	return &tally{file: file, buffer: buffer, encoder: gob.NewEncoder(buffer)}, nil
}

// add takes in the counts and the arrivals of one step.
func (t *tally) add(counts Traffic, trips []Trip) error {
	t.traffic.Collisions += counts.Collisions
	t.traffic.Teleports += counts.Teleports
	t.traffic.HardBrakes += counts.HardBrakes
	t.traffic.EmergencyBrakes += counts.EmergencyBrakes
	for _, trip := range trips {
		t.traffic.Arrived++
		t.seconds += (trip.Arrive - trip.Depart).Seconds()
		t.traffic.MeanTravelTime = sim.Seconds(t.seconds / float64(t.traffic.Arrived))
		if err := t.encoder.Encode(trip); err != nil {
			return err
		}
	}
	return nil
}

func (t *tally) Traffic() Traffic { return t.traffic }

func (t *tally) Trips(visit func(Trip)) error {
	if err := t.buffer.Flush(); err != nil {
		return err
	}
	decoder := gob.NewDecoder(io.NewSectionReader(t.file, 0, 1<<62))
	for {
		var trip Trip
		if err := decoder.Decode(&trip); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		visit(trip)
	}
}
