package scenario

import (
	"fmt"
	"slices"
	"sync"

	"github.com/v2xbridge/v2xbridge/internal/config/catalog"
	"github.com/v2xbridge/v2xbridge/its"
)

// mostBSMPoints is SAE J2945/1's limit on a path history.
const mostBSMPoints = 15

// allBSMSizes are, for unsigned and signed packets, those of the core alone and then of part II with 0, 1, 2… points.
var allBSMSizes = sync.OnceValue(func() map[bool][]int {
	sizes := map[bool][]int{}
	for signed, signature := range map[bool]its.Signature{false: its.Unsigned, true: its.Certificate} {
		for points := -1; points <= mostBSMPoints; points++ {
			var m its.BSM
			if points >= 0 {
				m.Safety = &its.SafetyExtensions{Events: its.HardBraking, Path: make([]its.PathPoint, points)}
			}
			payload, _ := its.Encode(&m) // nothing here can be out of range
			packet, _ := (&its.WSM{PSID: its.PortBSM, Signature: signature, Payload: payload}).Encode()
			sizes[signed] = append(sizes[signed], len(packet))
		}
	}
	return sizes
})

// bsmSizes returns those of allBSMSizes that the settings allow.
func (i ITS) bsmSizes() []int { return allBSMSizes()[i.Signed][:2+min(i.PathPoints, mostBSMPoints)] }

// BSMPathPoints returns the most points that a group's BSMs have room for, or -1 if there is none for part II.
func (g *Group) BSMPathPoints() int { return slices.Index(g.ITS.bsmSizes(), g.Beacon.Bytes) - 1 }

// shortenBSMs gives BSMs less room where the MAC cannot carry the largest, and warns of that.
func (s *Scenario) shortenBSMs() {
	for i, g := range s.AllGroups() {
		admitted := func(bytes int) bool {
			g.Beacon.Bytes = bytes
			return g.MAC.Admit(g.traffic()) == nil
		}
		if g.Beacon.Message != "bsm" || !g.SendsBeacons() || admitted(g.Beacon.Bytes) {
			continue
		}
		beacon, key := &s.Beacon, "beacon"
		if i < len(s.Groups) {
			beacon, key = &s.Groups[i].Beacon, fmt.Sprintf("groups.%d.beacon", i)
		}
		for _, bytes := range slices.Backward(g.ITS.bsmSizes()) {
			if !admitted(bytes) {
				continue
			}
			lack := "lack part II"
			if points := g.BSMPathPoints(); points >= 0 {
				lack = fmt.Sprintf("have a path history of length %d at most", points)
			}
			s.Warnings = append(s.Warnings, fmt.Sprintf("%s: the BSMs %s, since the settings of mac %s leave no room for %d bytes",
				key, lack, catalog.Models.Name(g.MAC), beacon.Bytes))
			beacon.Bytes = bytes
			break
		}
	}
}
