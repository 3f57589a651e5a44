package cli

import (
	"fmt"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/v2xbridge/v2xbridge/internal/run/engine"
	"github.com/v2xbridge/v2xbridge/results"
)

// meter shows how far a long job is: as a bar on a terminal, and otherwise as a line now and then.
type meter struct {
	total    int64 // 0 if it is not known
	terminal bool
	next     time.Time
	bar      *progressbar.ProgressBar
}

const (
	barEvery  = 100 * time.Millisecond
	barDelay  = time.Second
	lineEvery = 10 * time.Second
)

func newMeter(total int64) *meter {
	m := &meter{total: total, terminal: !logsJSON && log.Info().Enabled() && term.IsTerminal(int(os.Stderr.Fd())), next: time.Now().Add(lineEvery)}
	if m.terminal {
		m.next = time.Now().Add(barDelay)
	}
	return m
}

// show reports that done of the total is reached. It calls text only when it prints.
func (m *meter) show(done int64, text func() string) {
	if time.Now().Before(m.next) {
		return
	}
	if !m.terminal {
		m.next = time.Now().Add(lineEvery)
		log.Info().Msg(text())
		return
	}
	m.next = time.Now().Add(barEvery)
	if m.bar == nil {
		total := m.total
		if total == 0 {
			total = -1 // a spinner
		}
		m.bar = progressbar.NewOptions64(total, progressbar.OptionSetWriter(os.Stderr), progressbar.OptionClearOnFinish(),
			progressbar.OptionSetWidth(25), progressbar.OptionSetSpinnerChangeInterval(0))
	}
	m.bar.Describe(text())
	_ = m.bar.Set64(done) // a bar that cannot be drawn is no reason to stop
}

func (m *meter) close() {
	if m.bar != nil {
		_ = m.bar.Finish()
	}
}

// progress is the meter of one run.
type progress struct {
	*meter
	duration time.Duration
}

func (p *progress) Start(s engine.Start) error {
	p.meter, p.duration = newMeter(s.Duration.Milliseconds()), s.Duration
	return nil
}

func (p *progress) Step(s engine.Step) {
	p.show(s.Time.Milliseconds(), func() string {
		if p.duration == 0 {
			return fmt.Sprintf("%.1f s simulated, %d nodes", s.Time.Seconds(), s.Nodes)
		}
		return fmt.Sprintf("%.1f of %g s simulated, %d nodes", s.Time.Seconds(), p.duration.Seconds(), s.Nodes)
	})
}

func (p *progress) End(*results.Run) { p.close() }
