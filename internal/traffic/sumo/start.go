package sumo

import (
	"context"
	"crypto/rand"
	"errors"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/v2xbridge/v2xbridge/internal/sys/child"
	"github.com/v2xbridge/v2xbridge/sim"
	"github.com/v2xbridge/v2xbridge/traci"
)

// Settings say how to start SUMO.
type Settings struct {
	GUI     bool
	Step    sim.Time // 0 for the configuration's
	Seed    uint64   // the run's
	Timeout time.Duration
	// Scratch is a folder of this run's own. The output files that the
	// configuration names go there, unless KeepOutputs is set.
	Scratch     string
	KeepOutputs bool
	Warn        func(string)
}

// Start runs SUMO on the configuration.
func (c *Config) Start(ctx context.Context, s Settings) (*traci.Client, error) {
	name := "sumo"
	if s.GUI {
		name = "sumo-gui"
	}
	program, err := Find(name)
	if err != nil {
		return nil, err
	}
	args, err := c.arguments(s)
	if err != nil {
		return nil, err
	}
	return traci.Launch(ctx, s.Timeout, func(port string) (traci.Process, error) {
		cmd := command(program, append([]string{"--remote-port", port}, args...)...)
		cmd.Stdout = io.Discard
		p, err := child.Start(ctx, cmd)
		return process{p, c.path, s.Warn}, err
	})
}

const defaultSeed = 23423 // SUMO's

var climb = strings.Repeat("../", 40)

func (c *Config) arguments(s Settings) ([]string, error) {
	args := []string{"--configuration-file", c.safePath(s.Scratch)}
	set := func(name, value string) {
		if !c.Given(name) { // SUMO refuses an option that comes twice
			args = append(args, "--"+name, value)
		}
	}
	// Validation may fetch schemas from the web.
	for _, name := range []string{"xml-validation", "xml-validation.net", "xml-validation.routes"} {
		set(name, "never")
	}
	set("no-step-log", "true")
	set("num-clients", "1")
	if s.GUI {
		set("start", "true")
		set("quit-on-end", "true")
	}
	if s.Step > 0 {
		set("step-length", strconv.FormatFloat(s.Step.Seconds(), 'f', -1, 64))
	}
	// Run 1 is the traffic of plain SUMO, and later runs count on from its seed.
	if s.Seed != 1 {
		set("seed", strconv.FormatUint((uint64(c.Int("seed", defaultSeed))+s.Seed-1)&math.MaxInt32, 10))
	}
	if isTrue(c.inFile["random"]) && !c.Given("random") {
		s.Warn(c.path + ": random is turned off, so that a seed always gives the same traffic")
		set("random", "false")
	}
	if !s.KeepOutputs {
		// SUMO puts the prefix between the folder and the name of every output
		// file, also of those that detectors name. This one climbs to the root.
		scratch, err := filepath.Abs(s.Scratch)
		if err != nil {
			return nil, err
		}
		set("output-prefix", climb+filepath.ToSlash(scratch[len(filepath.VolumeName(scratch))+1:])+"/")
	}
	return append(args, c.options...), nil
}

// safePath returns a way to the configuration that SUMO cannot misread. It puts
// the folder before each file name, and then takes a comma for the end of the
// name, a colon for a port, and a percent sign for an escape.
func (c *Config) safePath(scratch string) string {
	dir, name := filepath.Split(c.path)
	link := filepath.Join(scratch, "v2xbridge.folder")
	if strings.ContainsAny(dir[len(filepath.VolumeName(dir)):], ",:%") && os.Symlink(dir, link) == nil {
		return filepath.Join(link, name)
	}
	return c.path
}

// NewScratch makes a folder for Settings.Scratch.
func (c *Config) NewScratch() (string, error) {
	parent := os.TempDir()
	if c.path != "" && filepath.VolumeName(parent) != filepath.VolumeName(c.path) {
		parent = filepath.Dir(c.path) // on Windows the prefix cannot change the drive
	}
	return os.MkdirTemp(parent, "v2xbridge-sumo-")
}

var outputOption = regexp.MustCompile(`output$|dump$|log$|^(l|log-file|netstate|summary|tripinfo|vehroutes|personroutes|save-state\.files|device\.\w+\.file)$`)

// Deliver copies the files that command-line options asked for from the scratch
// folder to where they were asked for. Call it once SUMO has ended.
func (c *Config) Deliver(scratch string) (err error) {
	for name := range c.given {
		if !outputOption.MatchString(name) {
			continue
		}
		for _, to := range c.Files(name) {
			from := filepath.Join(scratch, filepath.Base(to))
			if _, missing := os.Stat(from); missing == nil {
				err = errors.Join(err, copyFile(from, to))
			}
		}
	}
	return err
}

// copyFile makes a plain file appear whole or not at all.
func copyFile(from, to string) error {
	in, err := os.Open(from)
	if err != nil {
		return err
	}
	defer in.Close()
	if info, err := os.Lstat(to); err == nil && !info.Mode().IsRegular() {
		// A link, a pipe or a device must be written through, not replaced.
		out, err := os.Create(to)
		if err != nil {
			return err
		}
		_, err = io.Copy(out, in)
		return errors.Join(err, out.Close())
	}
	out, err := os.OpenFile(to+"."+rand.Text()+".partial", os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	defer os.Remove(out.Name())
	_, err = io.Copy(out, in)
	if err = errors.Join(err, out.Close()); err != nil {
		return err
	}
	return os.Rename(out.Name(), to)
}

// process tells SUMO's complaints about its input from its other ends.
type process struct {
	*child.Process
	config string
	warn   func(string)
}

// noise is what SUMO prints for a refused command, and our way to the scratch folder.
var noise = regexp.MustCompile(`\nError: Answered with error to command.*|` + regexp.QuoteMeta(climb) + `.*?v2xbridge-sumo-\d+/`)

func (p process) Stop(grace time.Duration) error {
	err := p.Process.Stop(grace)
	_, words, complained := strings.Cut(noise.ReplaceAllString("\n"+p.Output(), ""), "\nError: ")
	words = strings.TrimSuffix(words, "\nQuitting (on error).")
	var exit *exec.ExitError
	switch {
	case err == nil && complained:
		p.warn("SUMO went on after an error: " + words)
	case errors.As(err, &exit) && exit.Exited() && complained:
		if strings.Contains(words, "Unknown vehicle class") {
			words += "\nUnless that is a misspelling, a newer SUMO made the file and this one is too old for it. " +
				"Get the newest with `pip install --upgrade eclipse-sumo`, and put it first in PATH."
		}
		return sim.BadInput("%s: SUMO says: %s", p.config, words)
	}
	return err
}
