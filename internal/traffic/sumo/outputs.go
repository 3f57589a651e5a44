package sumo

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/v2xbridge/v2xbridge/sim"
)

// Outputs looks after the files that one SUMO writes. Unless the user lets SUMO write
// them in place, they all go to a folder of ours. Those that command-line options asked
// for get a mark there, which keeps files of one name apart, and are delivered at the end.
type Outputs struct {
	dir    string   // "" when SUMO writes in place
	wanted []string // as the options name them; the index is in the mark
	prefix string   // the configuration's output-prefix, which ours has displaced
	warn   func(string)
}

// climb leads from any folder to the root.
var climb = strings.Repeat("../", 40)

// mark has no dot, as SUMO puts an output-suffix before a name's first one.
func mark(i int) string { return fmt.Sprintf("v2xbridge-%d-", i) }

// planOutputs returns the outputs of a run, and the command-line options that make SUMO follow the plan.
func (c *Config) planOutputs(s Settings) (*Outputs, []string, error) {
	o := &Outputs{warn: s.Warn}
	inPlace := !s.Trial && (s.KeepOutputs || c.Given("output-prefix"))
	options := renameFiles(c.options, c.given, outputOption.MatchString, func(file string) string {
		if file == "-" || file == "stdout" || file == "stderr" {
			s.Warn("what SUMO writes to " + file + " is not shown; name a file in mobility.options")
		}
		if isStream(file) {
			return file
		}
		if !slices.Contains(o.wanted, file) {
			o.wanted = append(o.wanted, file)
		}
		return mark(slices.Index(o.wanted, file)) + filepath.Base(expand(file))
	})
	if inPlace {
		return o, c.options, nil
	}
	o.prefix = strings.ReplaceAll(c.value("output-prefix"), "TIME", time.Now().Format("2006-01-02-15-04-05"))
	for _, file := range o.wanted {
		dir := filepath.Dir(o.destination(file, "name"))
		if info, err := os.Stat(dir); err != nil || !info.IsDir() {
			return nil, nil, sim.BadInput("mobility.options: '%s' cannot be written, as there is no folder %s", file, dir)
		}
	}
	var err error
	if o.dir, err = filepath.Abs(filepath.Join(s.Scratch, "outputs")); err != nil {
		return nil, nil, err
	}
	// SUMO puts the prefix between the folder and the name of every output file, also of those that detectors name.
	prefix := "--output-prefix=" + climb + filepath.ToSlash(o.dir[len(filepath.VolumeName(o.dir))+1:]) + "/"
	return o, append(withoutPrefix(options), prefix), os.Mkdir(o.dir, 0o777)
}

// withoutPrefix drops --output-prefix, which has no synonym.
func withoutPrefix(words []string) []string {
	if i := slices.Index(words, "--output-prefix"); i >= 0 {
		return slices.Delete(words, i, min(i+2, len(words)))
	}
	return slices.DeleteFunc(words, func(word string) bool { return strings.HasPrefix(word, "--output-prefix=") })
}

// destination returns where plain SUMO would put a file of this name that it wrote for a wanted one.
func (o *Outputs) destination(wanted, name string) string {
	return filepath.Join(filepath.Dir(expand(wanted)), o.prefix+name)
}

// Deliver puts the wanted files where they were asked for, and warns of
// those that are dropped or missing. Call it when SUMO has ended well.
func (o *Outputs) Deliver() error {
	if o.dir == "" {
		return nil
	}
	entries, err := os.ReadDir(o.dir)
	left := map[string]bool{}
	for _, entry := range entries {
		left[entry.Name()] = true
	}
	for i, wanted := range o.wanted {
		written := false
		for _, entry := range entries { // SUMO may add a suffix, or write one for each step
			if name, ok := strings.CutPrefix(entry.Name(), mark(i)); ok {
				written = true
				delete(left, entry.Name())
				if failed := copyFile(filepath.Join(o.dir, entry.Name()), o.destination(wanted, name)); failed != nil {
					err = errors.Join(err, fmt.Errorf("delivering SUMO's %s: %w", wanted, failed))
				}
			}
		}
		if !written {
			o.warn("SUMO had nothing to write to " + wanted + " in this run")
		}
	}
	if len(left) > 0 {
		o.warn("the output files that SUMO's configuration names were dropped (" + some(slices.Sorted(maps.Keys(left))) + "); mobility.keep_outputs keeps them")
	}
	return err
}

// Abandon says what became of the wanted files when SUMO did not end well.
func (o *Outputs) Abandon() {
	switch {
	case len(o.wanted) == 0:
	case o.dir == "":
		o.warn("SUMO was cut short, and so are its files: " + some(o.wanted))
	default:
		o.warn("SUMO was cut short, so its files are not whole and were not delivered: " + some(o.wanted))
	}
}

// some lists the first few names.
func some(names []string) string {
	const most = 5
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
	}
	return strings.Join(names, ", ")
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
