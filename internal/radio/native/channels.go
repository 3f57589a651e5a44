package native

import (
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/v2xbridge/v2xbridge/internal/radio/network"
)

func isSidelink(g network.Group) bool {
	_, ok := g.Technology.(network.Sidelink)
	return ok
}

func bandwidthMHz(g *network.Group) int {
	if s, ok := g.Technology.(network.Sidelink); ok {
		return s.BandwidthMHz()
	}
	return 10
}

// splits reports whether a group keeps to a part of the time: there is a split, and both sides use its channel.
func splits(s *network.Settings, g *network.Group) bool {
	return s.TimeSplit != nil && slices.ContainsFunc(s.Groups, func(o network.Group) bool {
		return o.ChannelNumber == g.ChannelNumber && isSidelink(o) != isSidelink(*g)
	})
}

// admitChannels refuses groups that cannot be on one channel.
func admitChannels(s *network.Settings) error {
	split := false
	for i := range s.Groups {
		g := &s.Groups[i]
		if _, csma := g.MAC.(network.Contending); g.IsBD() && !csma && !isSidelink(*g) {
			return fmt.Errorf("mac %s times its frames for 802.11p; radio.standard 802.11bd needs csma", s.Name(g.MAC))
		}
		for k := range i {
			if err := admitPair(s, &s.Groups[k], g); err != nil {
				return err
			}
		}
		if splits(s, g) {
			split = true
			if err := admitSplit(s, g); err != nil {
				return fmt.Errorf("radio.time_split cannot hold mac %s: %w", s.Name(g.MAC), err)
			}
		}
	}
	if s.TimeSplit != nil && !split {
		return errors.New("radio.time_split needs a sidelink group and an 802.11 group on one radio.channel")
	}
	return nil
}

func admitPair(s *network.Settings, a, b *network.Group) error {
	switch {
	case a.ChannelNumber != b.ChannelNumber:
	case bandwidthMHz(a) != bandwidthMHz(b):
		return fmt.Errorf("mac %s in %d MHz and mac %s in %d MHz cannot share a channel; give one of the groups another radio.channel",
			s.Name(a.MAC), bandwidthMHz(a), s.Name(b.MAC), bandwidthMHz(b))
	case a.Technology != b.Technology && reflect.TypeOf(a.MAC) == reflect.TypeOf(b.MAC):
		return fmt.Errorf("groups with mac %s on one radio.channel need the same resource pool: the keys before mcs in the reference", s.Name(a.MAC))
	}
	return nil
}

func admitSplit(s *network.Settings, g *network.Group) error {
	if sidelink, ok := g.Technology.(network.Sidelink); ok {
		return sidelink.CheckSplit(g, *s.TimeSplit)
	}
	if _, ok := g.MAC.(network.Contending); !ok {
		return errors.New("of the 802.11 MACs, only csma can keep to a part of the time")
	}
	if airtime := g.Technology.Airtime(g, g.Traffic.Bytes); g.Traffic.Packets > 0 && !fits(*s.TimeSplit, airtime) {
		return fmt.Errorf("a beacon's frame lasts %v, and 802.11 has %v", airtime, s.TimeSplit.Superframe-s.TimeSplit.Sidelink)
	}
	return nil
}

// setupFor returns the setup of a group's technology on the group's channel.
func setupFor(s network.Setup, g *network.Group) network.Setup {
	s.Shared = slices.ContainsFunc(s.Groups, func(o network.Group) bool {
		return o.ChannelNumber == g.ChannelNumber && o.Technology != g.Technology
	})
	own := *s.Settings
	switch {
	case !splits(s.Settings, g):
		own.TimeSplit = nil
	case !isSidelink(*g):
		own.Groups = slices.Clone(s.Groups)
		for i := range own.Groups {
			own.Groups[i].MAC = splitProtocol{s.Groups[i].MAC, &s.Groups[i], *s.TimeSplit}
		}
	}
	s.Settings = &own
	return s
}
