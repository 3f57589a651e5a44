// Package sumo knows SUMO as a program: where it is, and how to start it without harm
// to the user's folder. What a configuration says and what its files hold, it asks SUMO.
package sumo

import (
	"bytes"
	"context"
	"encoding/xml"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/v2xbridge/v2xbridge/internal/sys/child"
	"github.com/v2xbridge/v2xbridge/sim"
)

// Config is a configuration file with command-line options laid over it.
type Config struct {
	path    string // absolute
	options []string
	// Values by the full names of their options, as they were written.
	inFile, given map[string]string
	launch        *launch // the Veins launch file that named path, if one did
}

// ReadConfig has SUMO read a configuration, or the one that a Veins launch file names.
func ReadConfig(ctx context.Context, path string, options []string) (*Config, error) {
	root, err := rootOf(path)
	if err != nil {
		return nil, err
	}
	var veins *launch
	switch root {
	case "net", "routes", "additional", "fcd-export":
		return nil, sim.BadInput("%s: this is a <%s> file, not a SUMO configuration (.sumocfg)", path, root)
	case "launch":
		if veins, err = readLaunch(path); err != nil {
			return nil, err
		}
		path = veins.config
	}
	c, err := PlainConfig(ctx, path, options)
	if err != nil {
		return nil, err
	}
	// From its own folder SUMO leaves the configuration's file names as they are.
	dir, name := filepath.Split(c.path)
	c.launch = veins
	c.inFile, err = askOptions(ctx, path, dir, "--configuration-file="+name)
	return c, err
}

// PlainConfig is ReadConfig for a configuration of our own, which only names its input files.
func PlainConfig(ctx context.Context, path string, options []string) (c *Config, err error) {
	c = &Config{options: options}
	if c.path, err = filepath.Abs(path); err == nil {
		c.given, err = askGiven(ctx, options)
	}
	return c, err
}

// askOptions has SUMO read its arguments in dir, and returns the options that they set.
// Errors begin with the label.
func askOptions(ctx context.Context, label, dir string, args ...string) (map[string]string, error) {
	program, err := Find("sumo")
	if err != nil {
		return nil, err
	}
	var out bytes.Buffer
	cmd := command(program, append([]string{"--save-configuration", "stdout"}, args...)...)
	cmd.Dir, cmd.Stdout = dir, &out
	p, err := child.Start(ctx, cmd)
	if err != nil {
		return nil, err
	}
	err = p.Wait()
	if ctx.Err() != nil {
		return nil, ctx.Err()
	} else if err != nil {
		return nil, process{Process: p, config: label}.explain(err)
	}
	var saved struct {
		Topics []struct {
			Options []struct {
				XMLName xml.Name
				Value   string `xml:"value,attr"`
			} `xml:",any"`
		} `xml:",any"`
	}
	if err := xml.Unmarshal(bytes.ToValidUTF8(out.Bytes(), []byte("?")), &saved); err != nil {
		return nil, sim.BadInput("%s: with these options SUMO runs no simulation", label)
	}
	values := map[string]string{}
	for _, topic := range saved.Topics {
		for _, o := range topic.Options {
			values[o.XMLName.Local] = o.Value
		}
	}
	return values, nil
}

// Given reports whether the command-line options set an option, under any of its names.
func (c *Config) Given(name string) bool {
	_, ok := c.given[name]
	return ok
}

func (c *Config) value(name string) string {
	if c.Given(name) {
		return expand(c.given[name])
	}
	return expand(c.inFile[name])
}

// seed returns the seed that plain SUMO, or Veins, would run with.
func (c *Config) seed() int {
	const sumosOwn = 23423
	if c.launch != nil {
		return c.launch.seed
	}
	if n, err := strconv.Atoi(strings.TrimSpace(c.value("seed"))); err == nil {
		return n
	}
	return sumosOwn
}

// IsTrue reads the value of a switch as SUMO does.
func IsTrue(value string) bool {
	return slices.Contains([]string{"true", "yes", "on", "1", "x", "t"}, strings.ToLower(value))
}

// IsScenario reports whether a file looks like something that ReadConfig takes.
func IsScenario(path string) (found bool) {
	const enough = 1000 // elements; SUMO has fewer options
	seen := 0
	_ = scan(path, func(e element) error { // ReadConfig reports what is wrong with it
		name := e.Name.Local
		found = name == "net-file" || seen == 0 && slices.Contains([]string{"configuration", "sumoConfiguration", "launch"}, name)
		seen++
		if found || seen == enough {
			return errEnough
		}
		return nil
	})
	return found
}

func rootOf(path string) (root string, err error) {
	err = scan(path, func(e element) error {
		root = e.Name.Local
		return errEnough
	})
	return root, err
}
