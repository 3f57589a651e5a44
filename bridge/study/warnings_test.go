package study

import (
	"slices"
	"testing"

	"github.com/v2xbridge/v2xbridge/configs"
)

func TestAStudyWarnsOfASettingOnlyWhereItIsVariedInVain(t *testing.T) {
	const idle = "radio.rate_mbps has no effect: it is for 802.11, and mac lte-v2x has a radio of its own"
	for text, want := range map[string][]string{
		"base: {radio: {rate_mbps: 12}}\naxes: {mac: [csma, lte-v2x]}":                   nil,
		"base: {radio: {rate_mbps: 12}, mac: lte-v2x}\naxes: {beacon.bytes: [100, 200]}": {idle},
		"base: {}\naxes: {mac: [csma, lte-v2x], radio.rate_mbps: [9, 12]}":               {idle},
	} {
		if got := must(Load(studyFile(t, text))).Warnings(); !slices.Equal(got, want) {
			t.Errorf("%s warns %q", text, got)
		}
	}
}

func TestNoBuiltInStudyHasASettingWithoutEffect(t *testing.T) {
	for _, name := range configs.Studies() {
		if got := must(Load(name)).Warnings(); got != nil {
			t.Errorf("%s warns %q", name, got)
		}
	}
}
