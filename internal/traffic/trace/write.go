package trace

import (
	"bufio"
	"cmp"
	"compress/gzip"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/v2xbridge/v2xbridge/internal/traffic"
	"github.com/v2xbridge/v2xbridge/sim"
)

// Output says what Write is to make.
type Output struct {
	Path      string   // gzipped if it ends in .gz
	Format    Format   // "" to go by the end of Path
	Duration  sim.Time // stop at the first snapshot at or after it; 0 for all
	Overwrite bool
	Inputs    []string // never replaced, and neither are the source's own
}

// Written tells what Write made.
type Written struct {
	Paths     []string
	Snapshots int
	MostNodes int // in one snapshot
	Duration  sim.Time
}

// encoder writes one format.
type encoder interface {
	write(*traffic.Snapshot) error
	finish() error
}

// Write saves a mobility. Its files appear whole or not at all. It calls open only
// once it knows that it can write them, and closes the source.
func Write(ctx context.Context, open func() (Source, error), out Output) (done Written, err error) {
	if out.Format, err = outputFormat(out.Path, out.Format); err != nil {
		return done, err
	}
	done.Paths = []string{out.Path}
	if out.Format == NS2 {
		done.Paths = append(done.Paths, activityPath(out.Path))
	}
	if err := cmp.Or(checkNotInput(done.Paths, out.Inputs), checkActivityIsOurs(done.Paths, out.Overwrite)); err != nil {
		return done, err
	}
	files := make([]*draft, len(done.Paths))
	for i, path := range done.Paths {
		if files[i], err = newDraft(path, out.Overwrite); err != nil {
			return done, err
		}
		defer files[i].discard()
	}
	source, err := open()
	if err != nil {
		return done, err
	}
	switch err = checkNotInput(done.Paths, source.Info().Inputs); {
	case err != nil:
	case out.Format == NS2:
		err = writeNS2(ctx, source, out, files[0], files[1], &done)
	default:
		err = encode(ctx, source, out, files[0].Writer, &done)
	}
	if err := errors.Join(err, source.Close()); err != nil {
		return done, err
	}
	for _, f := range files {
		if err := cmp.Or(f.flush(), f.checkFree()); err != nil {
			return done, err
		}
	}
	for _, f := range slices.Backward(files) { // the file that was asked for comes last
		if err := f.publish(); err != nil {
			return done, err
		}
	}
	return done, nil
}

func checkNotInput(paths, inputs []string) error {
	for _, path := range paths {
		target, err := os.Stat(path)
		same := func(input string) bool {
			stat, err := os.Stat(input)
			return err == nil && os.SameFile(stat, target)
		}
		if err == nil && slices.ContainsFunc(inputs, same) {
			return sim.BadInput("%s is an input; choose another name", path)
		}
	}
	return nil
}

// checkActivityIsOurs lets an activity file be replaced only with a movement file
// that Write made, since the user asked to overwrite that one alone.
func checkActivityIsOurs(paths []string, overwrite bool) error {
	if _, err := os.Lstat(paths[len(paths)-1]); err != nil || len(paths) == 1 || !overwrite {
		return nil
	}
	if f, r, err := openBytes(paths[0]); err == nil {
		defer f.Close()
		if head, _ := io.ReadAll(io.LimitReader(r, int64(len(ns2Mark)))); string(head) == ns2Mark {
			return nil
		}
	}
	return sim.BadInput("%s is in the way, and does not belong to a movement file of v2xbridge; move it, or choose another name", paths[1])
}

func encode(ctx context.Context, source Source, out Output, w *bufio.Writer, done *Written) (err error) {
	var e encoder
	switch out.Format {
	case Recording:
		e, err = newRecordingWriter(w, source.Info())
	case FCD:
		e = newFCDWriter(w)
	case Parquet:
		e = newParquetWriter(w)
	default:
		e = newTableWriter(w, out.Format)
	}
	if err != nil {
		return err
	}
	return feed(ctx, source, out, e, done)
}

func feed(ctx context.Context, source Source, out Output, e encoder, done *Written) error {
	info := source.Info()
	if info.Endless && !info.Standing && out.Duration == 0 {
		return sim.BadInput("this mobility never ends; set a duration, as with --set duration=60s")
	}
	for out.Duration == 0 || done.Duration < out.Duration {
		s, err := source.Next()
		if errors.Is(err, io.EOF) && done.Snapshots > 0 {
			break
		} else if err = cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		if err := e.write(s); err != nil {
			return err
		}
		done.Snapshots, done.MostNodes, done.Duration = done.Snapshots+1, max(done.MostNodes, len(s.Nodes)), s.Time
		if info.Standing && out.Duration > 0 && out.Format != Recording { // which alone can say "for ever"
			done.Snapshots, done.Duration = 2, out.Duration
			if err := e.write(&traffic.Snapshot{Time: out.Duration, Nodes: s.Nodes}); err != nil {
				return err
			}
		}
	}
	return e.finish()
}

// draft is a file being written under another name.
type draft struct {
	*bufio.Writer
	path      string
	overwrite bool
	file      *os.File
	zip       *gzip.Writer
}

func newDraft(path string, overwrite bool) (*draft, error) {
	d := &draft{path: path, overwrite: overwrite}
	if err := d.checkFree(); err != nil {
		return nil, err
	}
	var err error
	name := filepath.Join(filepath.Dir(path), fmt.Sprintf(".%.100s.%.8s.partial", filepath.Base(path), rand.Text()))
	if d.file, err = os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666); err != nil {
		return nil, sim.BadInput("cannot write %s: %w", path, errors.Unwrap(err))
	}
	var w io.Writer = d.file
	if strings.HasSuffix(strings.ToLower(path), ".gz") {
		d.zip = gzip.NewWriter(w)
		w = d.zip
	}
	d.Writer = bufio.NewWriterSize(w, 256<<10)
	return d, nil
}

func (d *draft) checkFree() error {
	stat, err := os.Lstat(d.path)
	switch {
	case err != nil:
		return nil
	case !stat.Mode().IsRegular():
		return sim.BadInput("%s exists, and is not a plain file", d.path)
	case !d.overwrite:
		return sim.BadInput("%s: %w", d.path, fs.ErrExist)
	}
	return nil
}

func (d *draft) flush() error {
	err := d.Flush()
	if d.zip != nil {
		err = cmp.Or(err, d.zip.Close())
	}
	return cmp.Or(err, d.file.Sync(), d.file.Close())
}

func (d *draft) publish() error {
	// A link, unlike a rename, fails if the name was taken meanwhile. Not every file system has links.
	if !d.overwrite && os.Link(d.file.Name(), d.path) == nil {
		return nil
	}
	if err := d.checkFree(); err != nil {
		return err
	}
	return os.Rename(d.file.Name(), d.path)
}

func (d *draft) discard() {
	d.file.Close()
	os.Remove(d.file.Name())
}
