package engine

import (
	"iter"
	"math"

	"github.com/v2xbridge/v2xbridge/internal/radio/network"
	"github.com/v2xbridge/v2xbridge/internal/radio/simd"
	"github.com/v2xbridge/v2xbridge/internal/radio/spatial"
)

// TooWeak is the outcome of a frame that a node could not detect, or lost to noise alone.
const TooWeak = "lost_too_weak"

// outcomes are the columns of pdr.csv, by fate.
var outcomes = [network.FateCount]string{
	network.Received: "received", network.Faded: TooWeak,
	network.Sending: "lost_receiver_sending", network.Locked: "lost_receiver_locked",
	network.Hidden: "lost_interference_hidden", network.Sensed: "lost_interference_sensed",
}

// Reception is what became of a frame at one node.
type Reception struct {
	Node       *spatial.Node
	Index      int     // in the view of the frame's Place
	Distance   float64 // in metres
	Outcome    string  // as in receptions.csv
	Milliwatts float32 // 0 if the network does not tell
}

// Place returns the instant and the index that distances are measured from: those of
// the message's birth, as in the metrics, or else the present ones. The index may be −1.
func (f Frame) Place() (*spatial.View, int) {
	if f.Birth != nil {
		return f.Birth.View, int(f.Birth.Index)
	}
	return f.Present, f.Sender.Index
}

// Receptions yields what became of the frame at each other node within reach, in metres.
// compatible is that of network.Settings.Compatibility.
func (f Frame) Receptions(reach float32, compatible [][]bool) iter.Seq[Reception] {
	return func(yield func(Reception) bool) {
		view, index := f.Place()
		if index < 0 {
			return
		}
		byBlock := make([]*network.Heard, len(f.Present.Blocks))
		for i := range f.Heard {
			byBlock[f.Heard[i].Block] = &f.Heard[i]
		}
		var (
			distances simd.Floats
			bins      simd.Words
		)
		around := simd.Bins{Bin: reach, Range: reach}
		around.X, around.Y = view.Local(index)
		for _, i := range view.Near(nil, around.X, around.Y, reach) {
			block := &view.Blocks[i]
			for lane := range simd.Each(block.Live & simd.Measure(&distances, &bins, &block.X, &block.Y, &around)) {
				at := i*simd.Lanes + lane
				// Rounding down keeps a distance in its bin.
				r := Reception{Node: view.Nodes[at], Index: at, Distance: math.Floor(100*float64(distances[lane])) / 100, Outcome: "lost_queue"}
				if !f.Dropped {
					r.Outcome, r.Milliwatts = outcomeAt(byBlock, view.Layout.Follow(at, f.Present.Layout))
				}
				if compatible != nil && !compatible[f.Sender.Group][r.Node.Group] {
					r.Outcome = "incompatible"
				}
				if r.Node != f.Sender && !yield(r) {
					return
				}
			}
		}
	}
}

// outcomeAt takes an index of the present layout, which is −1 if that lacks the node.
func outcomeAt(byBlock []*network.Heard, index int) (outcome string, milliwatts float32) {
	i, lane := simd.Split(index)
	if index < 0 || byBlock[i] == nil {
		return TooWeak, 0
	}
	for fate, set := range byBlock[i].Fates {
		if !simd.Has(set, lane) {
			continue
		}
		if power := byBlock[i].Power; power != nil {
			milliwatts = power[lane]
		}
		return outcomes[fate], milliwatts
	}
	return TooWeak, 0
}
