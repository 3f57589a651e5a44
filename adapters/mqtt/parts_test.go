package mqtt

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"

	"github.com/v2xbridge/v2xbridge/internal/output/telemetry"
	"github.com/v2xbridge/v2xbridge/internal/testenv/mosquitto"
)

func TestALargeMapAndItsNodesArriveWhole(t *testing.T) {
	t.Parallel()
	city := &telemetry.Map{Seq: new(uint64(1))}
	nodes := &telemetry.Nodes{Seq: new(uint64(1)), TimeS: new(0.1)}
	for i := range 9000 { // 4.5 MB and 2.2 MB of JSON
		shape := &telemetry.Shape{PointsM: slices.Repeat([]float64{644465.25 + float64(i)}, 24)}
		city.Roads, city.Buildings = append(city.Roads, shape), append(city.Buildings, shape)
		nodes.Nodes = append(nodes.Nodes, &telemetry.Node{Id: new(fmt.Sprintf("%0220d", i))})
	}
	for limit, wantParts := range map[int]bool{2_000_000: true, 10_000_000: false} { // the first is Mosquitto 2.1's default
		b := mosquitto.Start(t, fmt.Sprint("max_packet_size ", limit))
		watch := func() *list[telemetry.Event] {
			got := new(list[telemetry.Event])
			if err := at(b).Subscribe(t.Context(), func(_ string, e telemetry.Event) { got.add(e) }, func(string) {}); err != nil {
				t.Fatal(err)
			}
			return got
		}
		early := watch()
		p, warnings := publish(t, at(b), Publication{})
		p.Send(city)
		p.Send(nodes)
		early.await(t, "whole map", func(e telemetry.Event) bool { return proto.Equal(e, city) })
		early.await(t, "whole list of nodes", func(e telemetry.Event) bool { return proto.Equal(e, nodes) })
		p.Close()
		watch().await(t, "retained map", func(e telemetry.Event) bool { return proto.Equal(e, city) })
		if said := strings.Join(warnings.all(), "\n"); strings.Contains(said, "in parts") != wantParts || strings.Contains(said, "dropped") {
			t.Errorf("with a limit of %d: %s", limit, said)
		}
	}
}
