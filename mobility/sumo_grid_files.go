package mobility

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"

	"github.com/v2xbridge/v2xbridge/internal/traffic/sumo"
	"github.com/v2xbridge/v2xbridge/sim"
)

// The signals, drivers and turns are chosen so that 8,000 vehicles on the
// 1,500 m grid keep moving at about the 18 km/h of Tadokoro et al. Turns across
// oncoming traffic would lock the short blocks within minutes.
const (
	cycle      = 26   // of every traffic light, s; each street east or north starts it a second later
	queueGap   = 1.5  // m
	dawdling   = 0.1  // SUMO's sigma
	turnChance = 0.02 // of turning right at a crossing, for each lane each way of the other street

	cornerRadius = 2.0                        // of the kerb at a crossing, m
	startPlace   = carLength + queueGap + 0.1 // m
	lookAhead    = 3500.0                     // m; SUMO chooses lanes by up to 3 km of route

	maxRouteEdges = 200_000_000 // of all routes together; SUMO holds them in memory
	maxLiveBlocks = 200         // along a side
)

var netconvertOptions = []string{
	"--offset.disable-normalization", "--no-turnarounds", "--junctions.corner-detail", "0", "--junctions.limit-turn-speed", "-1",
	"--default.lanewidth", fmt.Sprint(laneWidth), "--default.junctions.radius", fmt.Sprint(cornerRadius),
	"--tls.cycle.time", fmt.Sprint(cycle), "--tls.yellow.time", "2", "--tls.left-green.time", "0",
}

// crossing counts streets from the origin.
type crossing struct{ x, y int }

// edge is one direction of a street, from a crossing to the next.
type edge struct{ from, way crossing }

var ways = [4]crossing{{1, 0}, {0, 1}, {-1, 0}, {0, -1}}

func (e edge) to() crossing { return crossing{e.from.x + e.way.x, e.from.y + e.way.y} }

func (c crossing) String() string { return strconv.Itoa(c.x) + "/" + strconv.Itoa(c.y) }
func (e edge) String() string {
	return e.from.String() + string("ENWS"[slices.Index(ways[:], e.way)])
}

func (s streets) has(c crossing) bool { return min(c.x, c.y) >= 0 && max(c.x, c.y) <= s.blocks() }

func (s streets) nearest(p []float64) crossing {
	return crossing{int(math.Round(p[0] / s.Spacing)), int(math.Round(p[1] / s.Spacing))}
}

// between returns the length of road from the crossing with street i to the next.
func (s streets) between(i int) float64 {
	return s.Spacing - s.kerb(i) - s.kerb(i+1) - 2*cornerRadius
}

// lanesAlong returns the lanes of an edge's street. The edge may lead out of the grid.
func (s streets) lanesAlong(e edge) int {
	if e.way.y == 0 {
		return s.lanesOf(e.from.y)
	}
	return s.lanesOf(e.from.x)
}

// length returns that of an edge within the grid.
func (s streets) length(e edge) float64 {
	if e.way.y == 0 {
		return s.between(min(e.from.x, e.to().x))
	}
	return s.between(min(e.from.y, e.to().y))
}

func (s streets) edges() (edges []edge) {
	for x := range s.blocks() + 1 {
		for y := range s.blocks() + 1 {
			for _, way := range ways {
				if e := (edge{crossing{x, y}, way}); s.has(e.to()) {
					edges = append(edges, e)
				}
			}
		}
	}
	return edges
}

func (e edge) left() edge  { return edge{e.to(), crossing{-e.way.y, e.way.x}} }
func (e edge) right() edge { return edge{e.to(), crossing{e.way.y, -e.way.x}} }

// onward returns the edge straight ahead of e or, at the rim, the way back.
func (s streets) onward(e edge) edge {
	if ahead := (edge{e.to(), e.way}); s.has(ahead.to()) {
		return ahead
	}
	return edge{e.to(), crossing{-e.way.x, -e.way.y}}
}

// wander returns the edge after e. As many vehicles turn into a street as out
// of it, which keeps the lanes evenly filled.
func (s streets) wander(e edge, random *rand.Rand) edge {
	right := e.right()
	if s.has(right.to()) && random.Float64() < turnChance*float64(s.lanesAlong(right)) {
		return right
	}
	return s.onward(e)
}

// network describes the streets for netconvert, and their lights' timing for SUMO.
func (g sumoGrid) network() (plain sumo.Plain, lights []byte) {
	s := g.Streets
	for x := range s.blocks() + 1 {
		for y := range s.blocks() + 1 {
			plain.Nodes = fmt.Appendf(plain.Nodes, `<node id="%v" x="%f" y="%f" type="traffic_light"/>`+"\n", crossing{x, y}, s.at(x), s.at(y))
			lights = fmt.Appendf(lights, `<tlLogic id="%v" programID="0" offset="%d"/>`+"\n", crossing{x, y}, (x+y)%cycle)
		}
	}
	for _, e := range s.edges() {
		lanes := s.lanesAlong(e)
		plain.Edges = fmt.Appendf(plain.Edges, `<edge id="%v" from="%v" to="%v" numLanes="%d" speed="%.2f"/>`+"\n", e, e.from, e.to(), lanes, g.SpeedLimit*sim.KMH)
		connect := func(to edge, fromLane, toLane int) {
			if s.has(to.to()) {
				plain.Connections = fmt.Appendf(plain.Connections, `<connection from="%v" to="%v" fromLane="%d" toLane="%d"/>`+"\n", e, to, fromLane, toLane)
			}
		}
		for lane := range lanes {
			connect(s.onward(e), lane, lane)
		}
		connect(e.right(), 0, 0)
		connect(e.left(), lanes-1, s.lanesAlong(e.left())-1)
	}
	return plain, lights
}

type gridLane struct {
	edge   edge
	index  int
	length float64
}

// starts returns the lanes on which ordinary vehicles may start: all but the
// first ones of the special vehicles.
func (g sumoGrid) starts() (lanes []gridLane, room places) {
	kept := map[edge]bool{}
	for _, s := range g.Special {
		kept[s.route(g.Streets)[0]] = true
	}
	for _, e := range g.Streets.edges() {
		n, length := g.Streets.lanesAlong(e), g.Streets.length(e)
		for i := 0; i < n && !kept[e]; i++ {
			lanes, room = append(lanes, gridLane{e, i, length}), append(room, room.total()+int(length/startPlace))
		}
	}
	return lanes, room
}

// shareOf returns how many vehicles start on the wide streets, or on the others, and their places.
func (g sumoGrid) shareOf(wide bool, lanes []gridLane) (vehicles int, room places) {
	all := g.Crowd.count(g.Streets.lanes())
	vehicles = int(math.Round(*g.WideShare * float64(all)))
	if !wide {
		vehicles = all - vehicles
	}
	for _, lane := range lanes {
		here := 0
		if wide == (g.Streets.lanesAlong(lane.edge) != g.Streets.Lanes) {
			here = int(lane.length / startPlace)
		}
		room = append(room, room.total()+here)
	}
	return vehicles, room
}

func (s special) route(on streets) (route []edge) {
	for at, goal := on.nearest(s.From), on.nearest(s.To); at != goal; at = route[len(route)-1].to() {
		way := crossing{x: cmp.Compare(goal.x, at.x)}
		if way.x == 0 {
			way.y = cmp.Compare(goal.y, at.y)
		}
		route = append(route, edge{at, way})
	}
	return route
}

// routeEdges returns a length of route that no driver gets through, though some speed.
func (g sumoGrid) routeEdges(env Env) int {
	metres := 1.2*g.SpeedLimit*sim.KMH*(g.Session.WarmUp+env.Duration).Seconds() + lookAhead
	return int(metres/g.Streets.Spacing) + 2
}

func (g sumoGrid) writeRoutes(ctx context.Context, path string, env Env) error {
	if n := g.Crowd.count(g.Streets.lanes()); g.routeEdges(env) > maxRouteEdges/n {
		return sim.BadInput("duration: the routes of %d vehicles for %v would exceed the limit of %d edges in all", n, env.Duration, maxRouteEdges)
	}
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	w := bufio.NewWriter(file)
	fmt.Fprintln(w, "<routes>")
	for _, name := range vehicleTypes {
		fmt.Fprintf(w, `<vType id="%s" vClass="%[1]s" minGap="%g" sigma="%g"/>`+"\n", name, queueGap, dawdling)
	}
	g.writeOrdinary(ctx, w, env)
	special := slices.Clone(g.Special)
	slices.SortStableFunc(special, byDeparture)
	for _, s := range special {
		fmt.Fprintf(w, `<vehicle id="%s" type="%s" depart="%.3f" departLane="best" departSpeed="max"><route edges="%s"/></vehicle>`+"\n",
			s.ID, cmp.Or(s.Type, vehicleTypes[0]), (g.Session.WarmUp + s.Depart).Seconds(), bytes.Trim(fmt.Append(nil, s.route(g.Streets)), "[]"))
	}
	fmt.Fprintln(w, "</routes>")
	return errors.Join(ctx.Err(), w.Flush(), file.Close())
}

func byDeparture(a, b special) int { return cmp.Compare(a.Depart, b.Depart) }

func (g sumoGrid) writeOrdinary(ctx context.Context, w *bufio.Writer, env Env) {
	key := sim.Key(env.Seed).With("sumo-grid")
	lanes, room := g.starts()
	var spots []spot
	if g.WideShare == nil {
		spots = room.draw(g.Crowd.count(g.Streets.lanes()), key)
	} else {
		onWide, wide := g.shareOf(true, lanes)
		onOthers, others := g.shareOf(false, lanes)
		spots = append(wide.draw(onWide, key.With("wide")), others.draw(onOthers, key)...)
	}
	taken := map[spot]bool{}
	for _, s := range spots {
		taken[s] = true
	}
	limit := g.SpeedLimit * sim.KMH
	for i, s := range spots {
		if ctx.Err() != nil {
			return
		}
		// Start as fast as allows a stop at the next vehicle or at the crossing.
		lane, free := lanes[s.lane], 0
		for s.index+free+1 < s.of && !taken[spot{s.lane, s.index + free + 1, s.of}] {
			free++
		}
		place := lane.length / float64(s.of)
		speed := min(0.7*limit, math.Sqrt(4.5*4.5+2*4.5*place*float64(free))-4.5)
		fmt.Fprintf(w, `<vehicle id="v%d" type="passenger" depart="0" departLane="%d" departPos="%.2f" departSpeed="%.2f" insertionChecks="none"><route edges="%v`,
			i, lane.index, place*float64(s.index+1)-2, speed, lane.edge)
		random := key.With("route").At(uint64(i)).Stream()
		for e, n := lane.edge, g.routeEdges(env); n > 0; n-- {
			e = g.Streets.wander(e, random)
			_, _ = w.WriteString(" " + e.String()) // Flush reports it
		}
		fmt.Fprintln(w, `"/></vehicle>`)
	}
}
