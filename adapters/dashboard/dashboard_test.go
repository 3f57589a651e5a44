package dashboard

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/v2xbridge/v2xbridge/internal/config/scenario"
	"github.com/v2xbridge/v2xbridge/internal/output/telemetry"
	"github.com/v2xbridge/v2xbridge/internal/run/engine"
	"github.com/v2xbridge/v2xbridge/internal/run/stack"
	"github.com/v2xbridge/v2xbridge/internal/testenv/browser"
)

func serve(t testing.TB) *Server {
	t.Helper()
	s, err := Listen("127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(s.Close)
	return s
}

// show runs the built-in highway, with changes, into the view.
func show(t testing.TB, s *Server, name string, set ...string) {
	t.Helper()
	loaded, err := scenario.Load("highway", append([]string{"duration=300ms"}, set...)...)
	if err != nil {
		t.Fatal(err)
	}
	feed := telemetry.NewFeed(func(e telemetry.Event) { s.Send(name, e) }, time.Hour, func(text string) { t.Error(text) })
	_, err = stack.Run(t.Context(), loaded, engine.Options{Observers: []engine.Observer{feed}})
	feed.Finish(err)
	if err != nil {
		t.Fatal(err)
	}
}

func text(id string) string { return "document.getElementById('" + id + "').textContent" }

// painted is an expression for whether a canvas has more than so many pixels that are not clear.
func painted(id string, pixels int) string {
	return fmt.Sprintf(`((shown) => {
		const copy = new OffscreenCanvas(shown.width, shown.height).getContext("2d", { willReadFrequently: true });
		copy.drawImage(shown, 0, 0);
		return new Uint32Array(copy.getImageData(0, 0, shown.width, shown.height).data.buffer).filter(Boolean).length > %d;
	})(document.getElementById("%s"))`, pixels, id)
}

var city = []string{"mobility.model=grid", "mobility.size_m=1500", "mobility.vehicles=8000", "radio.propagation.exponent=3", "results.range_m=300"}

func TestThePageInChromium(t *testing.T) {
	if testing.Short() {
		t.Skip("it starts a browser")
	}
	s := serve(t)
	tab := browser.Open(t, s.URL())
	tab.Await(text("status"), "waiting for a run")

	show(t, s, "city", city...)
	tab.Await(text("status"), "complete")
	tab.Await(text("nodes"), "8,000")
	tab.Await(text("clock"), "0.3 of 0.3 s")
	for id, pixels := range map[string]int{"ground": 50000, "traffic": 20000, "delivery": 3000, "load": 3000} {
		tab.Await(painted(id, pixels), "true")
	}
	tab.Await(text("most")+".endsWith('% busy')", "true")
	tab.Eval("document.querySelector('[value=period]').click()")
	tab.Await(text("least")+" + ' ' + "+text("most"), "100 101 ms")

	scale := tab.Eval(text("metres"))
	tab.Do(chromedp.Click("#closer"), chromedp.Click("#closer"), chromedp.Click("#closer"))
	tab.Await(text("metres")+" != '"+scale+"'", "true")
	tab.Do(chromedp.Click("#fit"))
	tab.Await(text("metres"), scale)

	// The page turns to a newer run, whose one vehicle is in the middle of the map.
	const name = `=<script>console.error(1)</script><img src=//127.0.0.1:1/#+>`
	s.Send(name, &telemetry.Status{Status: new("running"), Started: new("9999")})
	s.Send(name, &telemetry.Nodes{Nodes: []*telemetry.Node{{Id: new(name), XM: new(644465.0), YM: new(5491786.0)}}})
	tab.Await("document.getElementById('runs').value", name)
	tab.Await(text("nodes"), "–")
	x, y := tab.Number("traffic.clientWidth / 2"), tab.Number("traffic.getBoundingClientRect().y + traffic.clientHeight / 2")
	tip := text("tip") + ".split('\\n')[0]"
	tab.Do(chromedp.MouseEvent("mouseMoved", x, y))
	tab.Await(tip, name)
	tab.Do(chromedp.DragAndDropXY(x, y, x+200, y+100, 4), chromedp.MouseEvent("mouseMoved", x, y))
	tab.Await(tip, "")
	tab.Do(chromedp.MouseEvent("mouseMoved", x+200, y+100))
	tab.Await(tip, name)
	tab.Await("document.querySelectorAll('script, img').length", "1")

	// A stranger on a broker may send messages with nothing in them.
	for _, topic := range []string{"step", "delivery", "nodes", "map", "summary", "progress"} {
		e, _ := telemetry.Decode(topic, []byte(map[string]string{"delivery": "[{},null]", "nodes": "[{},null]", "map": `{"roads":[{},null]}`}[topic]))
		s.Send(name, e)
	}
	s.Send(name, &telemetry.Status{Status: new(telemetry.Lost)})
	tab.Await(text("status"), "lost")

	tab.Eval("runs.value = 'city', runs.dispatchEvent(new Event('change'))")
	tab.Await(text("nodes"), "8,000")
}

func TestAForeignNameIsRefused(t *testing.T) {
	s := serve(t)
	for host, want := range map[string]int{"localhost:1": 200, "127.0.0.1": 200, "[::1]:8642": 200, "rebound.example": 403} {
		request, _ := http.NewRequestWithContext(t.Context(), "GET", s.URL()+"state", nil)
		request.Host = host
		response, err := http.DefaultClient.Do(request)
		if err != nil {
			t.Fatal(err)
		}
		response.Body.Close()
		if response.StatusCode != want {
			t.Errorf("%s: %s", host, response.Status)
		}
	}
}

func TestTheDefaultIsLoopbackAndMakesWay(t *testing.T) {
	urls := map[string]bool{}
	for range 2 {
		s, err := Listen("")
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(s.Close)
		if url := s.URL(); !strings.HasPrefix(url, "http://127.0.0.1:") || urls[url] {
			t.Error(url)
		}
		urls[s.URL()] = true
	}
}

func TestTheBoardIsBounded(t *testing.T) {
	var b board
	for n := range 2 * mostRuns {
		b.post(fmt.Sprint(n), new(telemetry.Status))
	}
	const steps = 50 * mostSteps
	for n := range uint64(steps) {
		b.post("long", &telemetry.Step{Seq: new(n + 1)})
	}
	s := b.state("long", 0)
	if n := len(s.History); len(s.Runs) != mostRuns || n > mostSteps || n < mostSteps/2 || s.History[0].GetSeq() != 1 || s.History[n-1].GetSeq() < steps*0.99 {
		t.Errorf("%d runs, %d steps", len(s.Runs), n)
	}
	if again := b.state("long", s.Version); again.Fresh || len(again.Events)+len(again.History) > 0 {
		t.Errorf("nothing has changed, yet the page gets %+v", again)
	}
}

func TestANewRunUnderAnOldNameStartsAfresh(t *testing.T) {
	var b board
	b.post("r", &telemetry.Status{Started: new("1")})
	b.post("r", &telemetry.Step{Seq: new(uint64(1))})
	seen := b.state("r", 0).Version
	b.post("r", &telemetry.Status{Status: new(telemetry.Lost)})
	b.post("r", &telemetry.Status{Started: new("1")})
	if b.state("r", seen).Fresh {
		t.Error("a run that reconnected was forgotten")
	}
	b.post("r", &telemetry.Status{Started: new("2")})
	if s := b.state("r", seen); !s.Fresh || s.Events["step"] != nil {
		t.Errorf("%+v", s)
	}
}

// BenchmarkFrame reports the time in which the page draws 8,000 vehicles, rasterising included.
func BenchmarkFrame(b *testing.B) {
	s := serve(b)
	show(b, s, "city", city...)
	tab := browser.Open(b, s.URL())
	tab.Await(painted("traffic", 20000), "true")
	tab.Eval(`import("./traffic.js").then(({ Traffic }) => {
		const draw = Traffic.prototype.draw;
		Traffic.prototype.draw = function (view) { window.frame = () => draw.call(this, view); };
		window.pixel = new OffscreenCanvas(1, 1).getContext("2d", { willReadFrequently: true });
		fit.click();
	})`)
	tab.Await("typeof frame", "function")
	var milliseconds float64
	for b.Loop() {
		// The least of many is the time of a frame that no other process interrupted.
		milliseconds = tab.Number(`Math.min(...Array.from({ length: 50 }, () => {
			const began = performance.now();
			frame();
			pixel.drawImage(traffic, 0, 0);
			pixel.getImageData(0, 0, 1, 1);
			return performance.now() - began;
		}))`)
	}
	b.ReportMetric(milliseconds, "ms/frame")
}
