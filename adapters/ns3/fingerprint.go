package ns3

import (
	"context"
	"crypto/sha256"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/v2xbridge/v2xbridge/adapters/cosim"
	"github.com/v2xbridge/v2xbridge/internal/cosim/lockstep"
	"github.com/v2xbridge/v2xbridge/internal/sys/child"
)

// version returns a text that changes whenever the program does. It builds nothing.
func (r recipe) version(ctx context.Context) (string, error) {
	key, err := r.fingerprint(ctx)
	return r.name() + " " + key, err
}

// fingerprint covers the sources, the user's headers, the tools and ns-3 itself.
func (r recipe) fingerprint(ctx context.Context) (string, error) {
	h := sha256.New()
	fmt.Fprintln(h, cosim.Definition, r.federate, r.include, r.flags(), os.Getenv("CXXFLAGS"), os.Getenv("LDFLAGS"))
	_ = fs.WalkDir(embedded, ".", func(name string, _ fs.DirEntry, _ error) error { // nothing can fail
		text, _ := embedded.ReadFile(name)
		h.Write(text)
		return nil
	})
	h.Write(r.builtin)
	tools := []string{r.compiler}
	if r.federate {
		tools = append(tools, r.protoc)
	}
	for _, path := range slices.Concat(tools, r.files) {
		stamp, err := lockstep.Stamp(path)
		if err != nil {
			return "", err
		}
		fmt.Fprintln(h, stamp)
	}
	for _, path := range slices.Concat(r.sources, r.headers(ctx)) {
		text, err := os.ReadFile(path)
		if err != nil {
			return "", err
		}
		fmt.Fprintln(h, len(text))
		h.Write(text)
	}
	return fmt.Sprintf("%x", h.Sum(nil)[:8]), ctx.Err()
}

// makeWord is a file's name in a rule for make.
var makeWord = regexp.MustCompile(`(?:\\[ #]|[^\s\\])+`)

// headers returns the user's files that the sources include, as the preprocessor finds them. It first leaves out
// the system's headers, which take a hundred times as long. A source that fails both ways will not compile either.
func (r recipe) headers(ctx context.Context) (paths []string) {
	if len(r.sources) == 0 {
		return nil
	}
	var rules strings.Builder
	// GCC refuses an include in angle brackets unless it has some folder to search; that of the libraries has no headers.
	for _, search := range [][]string{{"-nostdinc", "-isystem" + r.dir}, {"-isystem" + r.include}} {
		cmd := exec.Command(r.compiler, slices.Concat(r.flags(), []string{"-MM", "-MG"}, search, strings.Fields(os.Getenv("CXXFLAGS")), r.sources)...)
		rules.Reset()
		cmd.Stdout = &rules
		if child.Run(ctx, cmd) == nil {
			break
		}
	}
	unescape := strings.NewReplacer(`\ `, " ", `\#`, "#", "$$", "$")
	for _, word := range makeWord.FindAllString(rules.String(), -1) {
		paths = append(paths, unescape.Replace(word))
	}
	// One beside a source may be included only under a macro of ns-3's.
	for _, source := range r.sources {
		for _, name := range names(filepath.Dir(source)) {
			if slices.Contains([]string{".h", ".hh", ".hpp"}, filepath.Ext(name)) {
				paths = append(paths, filepath.Join(filepath.Dir(source), name))
			}
		}
	}
	return slices.DeleteFunc(paths, func(path string) bool {
		info, err := os.Stat(path)
		return err != nil || info.IsDir()
	})
}
