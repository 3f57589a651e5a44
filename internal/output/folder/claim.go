package folder

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/gofrs/flock"

	"github.com/v2xbridge/v2xbridge/results"
	"github.com/v2xbridge/v2xbridge/sim"
)

// unfinished is the cause in the summary of a run that has not ended.
const unfinished = "the run is still going, or was killed"

// usualFiles are checked before a run, so that it does not find them in its way when it ends.
var usualFiles = []string{
	summaryName, provenanceName, scenarioName, "report.html", "pdr.csv", "timeline.csv", "latency.csv", "gap.csv",
	"age.csv", "arrival.csv", "update_distance.csv", "load_map.csv", "send_times.csv", "requirements.csv", "map.json.gz",
}

// Root holds the folders of results for which the user names none. A program may set it before its first run.
var Root = "out"

// Unused returns a path for a new folder under Root: name, or name-2 and so on. It creates the folder.
func Unused(name string) (string, error) {
	if err := os.MkdirAll(Root, 0o777); err != nil {
		return "", sim.BadInput("cannot make a folder for the results: %w; choose one with --out", err)
	}
	for n := 1; ; n++ {
		dir := filepath.Join(Root, name)
		if n > 1 {
			dir = fmt.Sprintf("%s-%d", dir, n)
		}
		if err := os.Mkdir(dir, 0o777); !errors.Is(err, fs.ErrExist) {
			return dir, err
		}
	}
}

// Lock makes a folder if need be, and keeps other processes out of it until Close.
func Lock(dir string) (*Folder, error) {
	_, err := os.Stat(dir)
	f := &Folder{Dir: dir, created: errors.Is(err, fs.ErrNotExist), lock: flock.New(filepath.Join(dir, lockName))}
	locked := false
	if err = os.MkdirAll(dir, 0o777); err == nil {
		locked, err = f.lock.TryLock()
	}
	if err != nil {
		return nil, sim.BadInput("cannot write results to %s: %w", dir, err)
	}
	if !locked {
		return nil, sim.BadInput("%s is in use by another run; choose another folder with --out", dir)
	}
	f.ledger = readLedger(dir)
	return f, nil
}

// Reserve locks a folder for one run's results. If dir is "", it makes a new one after name.
// The folder must be empty, unless overwrite allows earlier results to be replaced. Those
// stay until Begin, or the first new file. None of them may be among the inputs.
func Reserve(dir, name string, overwrite bool, inputs ...string) (f *Folder, err error) {
	fresh := dir == ""
	if fresh {
		if dir, err = Unused(name); err != nil {
			return nil, err
		}
	}
	if f, err = Lock(dir); err != nil {
		return nil, err
	}
	f.created, f.reserved = f.created || fresh, true
	entries, err := os.ReadDir(dir)
	if !overwrite && slices.ContainsFunc(entries, func(e fs.DirEntry) bool { return e.Name() != lockName }) {
		err = sim.BadInput("%s is not empty; choose another folder with --out, or add --overwrite", dir)
	}
	if err == nil {
		err = f.mayReplace(slices.Concat(f.ledger.names(), usualFiles), inputs)
	}
	if err != nil {
		return nil, errors.Join(err, f.Close())
	}
	return f, nil
}

// Claim is Reserve and Begin.
func Claim(dir, name string, overwrite bool, inputs ...string) (*Folder, error) {
	f, err := Reserve(dir, name, overwrite, inputs...)
	if err != nil {
		return nil, err
	}
	if err := f.Begin(); err != nil {
		return nil, errors.Join(err, f.Close())
	}
	return f, nil
}

// ReserveOwn is Reserve for a folder that we made and named, such as that of a study's run.
// Results in it are replaced even if they are damaged.
func ReserveOwn(dir string) (*Folder, error) {
	f, err := Lock(dir)
	if err == nil {
		f.reserved, f.own = true, true
	}
	return f, err
}

// Begin removes the earlier results from a reserved folder, and marks it as unfinished.
// inputs are those that have come to light since Reserve.
func (f *Folder) Begin(inputs ...string) error {
	if !f.reserved {
		return nil
	}
	if err := f.remove(f.ledger.names(), inputs); err != nil {
		return err
	}
	f.reserved = false
	return f.writeSummary(results.Summary{Status: results.Interrupted, Cause: unfinished}, nil)
}

// Clear removes some files of earlier runs. It refuses if one of them is somebody else's.
func (f *Folder) Clear(names ...string) error { return f.remove(names, nil) }

// Discard removes the files of the run in dir, and then dir if nothing else is in it.
func Discard(dir string, inputs ...string) error {
	f, err := Lock(dir)
	if err != nil {
		return err
	}
	err = errors.Join(f.remove(f.ledger.names(), inputs), f.Close())
	if err == nil {
		_, _ = os.Remove(filepath.Join(dir, "plots")), os.Remove(dir) // only if they are empty
	}
	return err
}

// remove removes all of some files, or none. The summary goes first, since it speaks for the rest.
func (f *Folder) remove(names, inputs []string) error {
	if err := f.mayReplace(names, inputs); err != nil {
		return err
	}
	if i := slices.Index(names, summaryName); i > 0 {
		names[0], names[i] = names[i], names[0]
	}
	for _, name := range names {
		if err := f.ledger.remove(name); err != nil {
			return err
		}
	}
	return nil
}

// mayReplace says why one of some files must stay, or returns nil.
func (f *Folder) mayReplace(names, inputs []string) error {
	for _, name := range names {
		path := filepath.Join(f.Dir, name)
		info, err := os.Lstat(path)
		if err != nil {
			continue
		}
		isInput := func(input string) bool {
			other, err := os.Stat(input)
			return err == nil && os.SameFile(info, other)
		}
		switch {
		case slices.ContainsFunc(inputs, isInput):
			return sim.BadInput("%s is an input, and the results would replace it; choose another folder with --out", path)
		case f.own:
		case f.ledger.sums[name] == nil:
			return sim.BadInput("%s was not written by v2xbridge, and the results would replace it; move it, or choose another folder with --out", path)
		case !f.ledger.vouches(name):
			return sim.BadInput("%s has changed since v2xbridge wrote it; move or delete it, or choose another folder with --out", path)
		}
	}
	return nil
}
