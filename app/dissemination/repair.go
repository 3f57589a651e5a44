package dissemination

import (
	"github.com/v2xbridge/v2xbridge/mac"
	"github.com/v2xbridge/v2xbridge/sim"
)

// Repair is a reliable multicast protocol with its settings: one of Repairs.
type Repair interface {
	start(*stream) repairer
}

// Repairs returns the repair protocols.
func Repairs() []sim.Model[Repair] {
	return []sim.Model[Repair]{
		{Name: "none", Summary: "No repair and no control frames", Defaults: noRepair{}},
		{
			Name: "afdp", Summary: "Negative acknowledgements to a publisher, which resends and slows down",
			Source: "Cooperstock and Kotsopoulos, Adaptive File Distribution Protocol", Defaults: defaultAFDP,
		},
		{
			Name: "rmtp", Summary: "Bitmap acknowledgements to designated receivers, which repair their regions",
			Source: "Paul, Sabnani, Lin and Bhattacharyya, IEEE JSAC 15(3), 1997", Defaults: defaultRMTP,
		},
		{
			Name: "srm", Summary: "Broadcast requests and repairs, held back by random timers",
			Source: "Floyd et al., IEEE/ACM Transactions on Networking 5(6), 1997", Defaults: defaultSRM,
		},
	}
}

// repairer is one node's state in a repair protocol, for one stream.
type repairer interface {
	// lost is called once for each packet that turns out to be missing.
	lost(packet)
	// heard is called for every fragment, new or not, after it has been stored.
	heard(from mac.Address, f *fragment)
	// advertised is called for every advert that offers something.
	advertised(from mac.Address, a *advert)
	// requested is called for every request of this protocol.
	requested(from mac.Address, packets []packet)
	// advertise completes the node's advert, and says whether the protocol uses adverts.
	advertise(*advert) bool
	stop()
}

type noRepair struct{}

func (noRepair) start(*stream) repairer          { return noRepair{} }
func (noRepair) lost(packet)                     {}
func (noRepair) heard(mac.Address, *fragment)    {}
func (noRepair) advertised(mac.Address, *advert) {}
func (noRepair) requested(mac.Address, []packet) {}
func (noRepair) advertise(*advert) bool          { return false }
func (noRepair) stop()                           {}
