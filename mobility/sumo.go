package mobility

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"github.com/v2xbridge/v2xbridge/internal/traffic/sumo"
	"github.com/v2xbridge/v2xbridge/sim"
	"github.com/v2xbridge/v2xbridge/traci"
)

// sumoModel runs a user's SUMO configuration.
type sumoModel struct {
	File        sim.Path `key:"file" doc:"the SUMO configuration (.sumocfg)"`
	Step        sim.Time `key:"step" min:"0s" max:"1m" doc:"SUMO's step; 0s keeps the configuration's"`
	Persons     bool     `key:"persons" doc:"whether persons are nodes, while they are not passengers"`
	KeepOutputs bool     `key:"keep_outputs" doc:"let SUMO write the output files that the configuration names"`
	Attach      string   `key:"attach" doc:"host:port of a running SUMO to use; file then serves for the map alone"`
	Order       int      `key:"order" min:"0" max:"1e9" doc:"this client's turn when the attached SUMO has several; 0 when it is alone"`
	Session     session  `key:",inline"`
}

// session holds the settings of every live SUMO.
type session struct {
	GUI     bool     `key:"gui" doc:"show the traffic in sumo-gui"`
	Options []string `key:"options" doc:"more of SUMO's command-line options, one word an item"`
	WarmUp  sim.Time `key:"warm_up" min:"0s" max:"240h" doc:"how long the traffic runs before time 0"`
	Timeout sim.Time `key:"timeout" min:"0s" max:"240h" doc:"how long one step may take before SUMO counts as hung; loading may take ten times that; 0s or gui waits for ever"`
}

var (
	defaultSession = session{Timeout: time.Minute}
	defaultSumo    = sumoModel{Persons: true, Session: defaultSession}
)

func (m sumoModel) Check() error {
	if m.Attach == "" {
		if m.File == "" {
			return errors.New("file: name a SUMO configuration, or attach to a running SUMO")
		}
		return m.Session.check(m.Step)
	}
	if _, _, err := net.SplitHostPort(m.Attach); err != nil {
		return fmt.Errorf("attach: %q is not host:port", m.Attach)
	}
	if m.Step > 0 || len(m.Session.Options) > 0 {
		return errors.New("attach: step and options cannot change a SUMO that is already running")
	}
	return nil
}

func (s session) check(step sim.Time) error {
	if step%time.Millisecond != 0 {
		return fmt.Errorf("step: SUMO counts in whole milliseconds, not %v", step)
	}
	for _, word := range s.Options {
		if name, _, _ := strings.Cut(word, "="); strings.HasPrefix(name, "-") && strings.Contains(name, " ") {
			return fmt.Errorf("options: give each word of %q as an item of its own", word)
		}
	}
	if given, _ := sumo.ReadConfig("", s.Options); step > 0 && given.Given("step-length") {
		return errors.New("options: use step in place of --step-length")
	}
	return nil
}

func (m sumoModel) Open(ctx context.Context, env Env) (Source, error) {
	config, err := sumo.ReadConfig(string(m.File), m.Session.Options)
	if err != nil {
		return nil, err
	}
	scratch, err := config.NewScratch()
	if err != nil {
		return nil, err
	}
	source, err := m.start(ctx, env, config, scratch)
	if err != nil {
		return nil, err
	}
	if m.File != "" {
		source.info.Map = sync.OnceValues(func() (*Map, error) { return readMap(config, env) })
		source.info.Inputs = config.Files("net-file", "route-files", "additional-files", "weight-files", "load-state")
	}
	return source, nil
}

// start returns a source that owns the scratch folder, or removes that folder.
func (m sumoModel) start(ctx context.Context, env Env, config *sumo.Config, scratch string) (*live, error) {
	l := &live{config: config, scratch: scratch}
	var err error
	if l.tally, err = newTally(filepath.Join(scratch, "v2xbridge.trips")); err != nil {
		return nil, errors.Join(err, os.RemoveAll(scratch))
	}
	if l.client, err = m.connect(ctx, env, config, scratch); err == nil {
		err = l.begin(m, env)
	}
	if err != nil {
		l.err = err
		l.Close()
		return nil, err
	}
	return l, nil
}

func (m sumoModel) connect(ctx context.Context, env Env, config *sumo.Config, scratch string) (client *traci.Client, err error) {
	timeout := m.Session.Timeout
	if m.Session.GUI {
		timeout = 0 // the user may pause it
	}
	if m.Attach != "" {
		client, err = traci.Dial(ctx, m.Attach, timeout)
	} else {
		if config.Given("seed") && env.Seed != 1 {
			env.warn("--seed among SUMO's options gives every run the same traffic")
		}
		client, err = config.Start(ctx, sumo.Settings{
			GUI: m.Session.GUI, Step: m.Step, Seed: env.Seed, Timeout: 10 * timeout,
			Scratch: scratch, KeepOutputs: m.KeepOutputs, Warn: env.warn,
		})
	}
	if err != nil {
		return nil, explain(err)
	}
	client.Timeout = timeout
	env.warn(client.Version().Warning())
	if m.Order > 0 {
		err = client.SetOrder(m.Order)
	}
	return client, err
}

func explain(err error) error {
	if errors.Is(err, os.ErrDeadlineExceeded) {
		return fmt.Errorf("%w; if SUMO is only slow, raise mobility.timeout", err)
	}
	return err
}

func readMap(config *sumo.Config, env Env) (*Map, error) {
	read, err := config.ReadMap()
	if err != nil {
		return nil, err
	}
	if read.Skipped > 0 {
		env.warn(fmt.Sprintf("skipped %d buildings that have no area or no place on the map", read.Skipped))
	}
	return &read.Map, nil
}
