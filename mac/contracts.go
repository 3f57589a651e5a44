package mac

// A Protocol, or the header of its frames, may implement any of the interfaces in this file.

// Fitter is a Protocol with settings whose defaults depend on the traffic. All
// groups that use such a protocol must have the same settings for it.
type Fitter interface {
	// Fit returns the protocol with those settings filled in. It is called before Admit.
	Fit([]Traffic) Protocol
}

// Slotted is a Protocol whose MACs call the methods of Station.Steered. A scenario
// may use a period controller that needs them, such as trc, only with such a protocol.
type Slotted interface {
	GivesSlotFeedback()
}

// BeaconSizer is a Protocol under which beacons have another default size than 200 bytes.
type BeaconSizer interface {
	DefaultBeaconBytes() int
}

// Addressed is the Header of a control frame that is meant for one node, such as an
// acknowledgement. A packet capture shows that address.
type Addressed interface {
	Receiver() Address
}
