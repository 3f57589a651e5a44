package folder

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/v2xbridge/v2xbridge/results"
)

// ledgerName is the file that proves which of a folder's files are ours. It has the format of sha256sum.
const ledgerName = ".v2xbridge.sha256"

// anyContent stands in the ledger for the sum of a file that is still being written.
var anyContent = strings.Repeat("0", 2*sha256.Size)

// ledger knows the files that runs have written in a folder. A line is added before
// its file appears, so the ledger of a killed run is complete too.
type ledger struct {
	dir     string
	sums    map[string][]string // by name, the newest last
	changed bool
}

// readLedger also takes the word of a summary of ours for files without a sum: run.json,
// and those of a folder that has no ledger because an earlier release wrote it.
func readLedger(dir string) *ledger {
	l := &ledger{dir: dir, sums: map[string][]string{}}
	text, _ := os.ReadFile(l.path(ledgerName)) // what it does not list is not ours
	for line := range strings.Lines(string(text)) {
		if sum, name, ok := strings.Cut(strings.TrimSuffix(line, "\n"), "  "); ok && filepath.IsLocal(name) {
			l.sums[name] = append(l.sums[name], sum)
		}
	}
	for _, name := range listedFiles(dir) {
		if l.sums[name] == nil {
			l.sums[name] = []string{anyContent}
		}
	}
	return l
}

func (l *ledger) path(name string) string { return filepath.Join(l.dir, name) }

// names returns the files that the ledger lists and that still exist.
func (l *ledger) names() []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(l.sums)), func(name string) bool { return !exists(l.path(name)) })
}

// vouches reports whether a file is as a run left it. An empty one, as after a power cut, counts too.
func (l *ledger) vouches(name string) bool {
	info, err := os.Lstat(l.path(name))
	if err != nil || !info.Mode().IsRegular() || l.sums[name] == nil {
		return false
	}
	if info.Size() == 0 || slices.Contains(l.sums[name], anyContent) {
		return true
	}
	sum, err := HashFile(l.path(name))
	return err == nil && slices.Contains(l.sums[name], sum)
}

// add notes a file. If the disk refuses, the worst outcome is that a later run will not replace it.
func (l *ledger) add(name, sum string) {
	l.sums[name], l.changed = append(l.sums[name], sum), true
	if file, err := os.OpenFile(l.path(ledgerName), os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o666); err == nil {
		fmt.Fprintf(file, "%s  %s\n", sum, name)
		file.Close()
	}
}

func (l *ledger) remove(name string) error {
	if err := os.Remove(l.path(name)); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	delete(l.sums, name)
	l.changed = true
	return nil
}

// tidy leaves one line for each file. It leaves run.json out, so that equal runs have equal ledgers.
func (l *ledger) tidy() {
	if !l.changed {
		return
	}
	var text []byte
	for _, name := range l.names() {
		if sum := l.sums[name][len(l.sums[name])-1]; sum != anyContent && name != provenanceName {
			text = fmt.Appendf(text, "%s  %s\n", sum, name)
		}
	}
	path := l.path(ledgerName)
	if len(text) == 0 {
		_ = os.Remove(path) // it lists nothing that exists
	} else if os.WriteFile(path+Partial, text, 0o666) != nil || os.Rename(path+Partial, path) != nil {
		_ = os.Remove(path + Partial) // the untidy ledger is as good
	}
}

var (
	// summaryStart is how we begin a summary.
	summaryStart = regexp.MustCompile(`^\{\s*"format": \d+,\s*"status": "(complete|interrupted|failed)",\s*"(cause|simulated_s|nodes|runs|seeds|\w+_(points|ratio))"`)
	// otherFile matches the files besides tables that a summary is believed about.
	otherFile = regexp.MustCompile(`^(report\.(html|json)|run\.json|map\.json\.gz|scenario\.yaml|plots/[^/]+\.(svg|pdf)|results\.parquet|(frames|receptions)\.(csv|parquet|pcap))$`)
	rawLogs   = []string{"frames.csv", "frames.parquet", "frames.pcap", "receptions.csv", "receptions.parquet"}
)

const claimsName, claimsHeader = "claims.csv", "paper,claim,published,measured,verdict\n"

// listedFiles returns the summary of a folder and the files that it lists, if we wrote it.
func listedFiles(dir string) []string {
	files := os.DirFS(dir)
	text, err := fs.ReadFile(files, summaryName)
	if err != nil {
		// The folder of reproduce has no summary, only its studies and their claims.
		claims, _ := fs.ReadFile(files, claimsName)
		if studies, _ := fs.Glob(files, "*/.study"); strings.HasPrefix(string(claims), claimsHeader) && len(studies) > 0 {
			return []string{claimsName}
		}
		return nil
	}
	var (
		summary results.Summary
		lists   struct{ Tables, Files []string }
	)
	if !summaryStart.Match(text) || json.Unmarshal(text, &summary) != nil || json.Unmarshal(text, &lists) != nil {
		return nil
	}
	names := append(slices.DeleteFunc(lists.Files, func(name string) bool {
		return !otherFile.MatchString(name) || !looksOurs(files, name)
	}), summaryName)
	for _, table := range lists.Tables {
		if filepath.Base(table) == table {
			names = append(names, table+".csv")
		}
	}
	if summary.Cause == unfinished {
		for _, name := range rawLogs {
			names = append(names, name+Partial)
		}
	}
	return names
}

// signatures match our form of the files whose names users are likely to give to their own.
var signatures = map[string]*regexp.Regexp{
	scenarioName:   regexp.MustCompile(`(?s)^format: \d+\nduration: .*\ndrain: `),
	provenanceName: regexp.MustCompile(`(?s)^\{\s*"version": .*"input_sha256"`),
	"report.html":  regexp.MustCompile(` · v2xbridge</title>`),
}

func looksOurs(files fs.FS, name string) bool {
	if signatures[name] == nil {
		return true
	}
	text, _ := fs.ReadFile(files, name)
	return len(text) == 0 || signatures[name].Match(text)
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

// HashFile returns the SHA-256 of a regular file, in hexadecimal.
func HashFile(path string) (string, error) {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return "", errors.New("not a regular file")
	}
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	h := sha256.New()
	if _, err := io.Copy(h, file); err != nil {
		return "", err
	}
	return hex.EncodeToString(h.Sum(nil)), nil
}
