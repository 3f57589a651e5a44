package sidelink

// A report gives these settings even at their defaults, since they decide the results.
const (
	poolPhrase       = "The sidelink had {bandwidth_mhz} MHz in subchannels of {subchannel_rb} resource blocks, "
	schedulingPhrase = "MCS {mcs}, a limit of {transmissions} on the transmissions of a packet, {scheduling} scheduling, an RSRP threshold of {rsrp_threshold_dbm} dBm"
)

// OwnRadio tells a report that the model does not run on 802.11.
func (poolKeys) OwnRadio() {}
