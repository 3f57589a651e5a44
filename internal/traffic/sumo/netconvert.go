package sumo

import (
	"context"
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/v2xbridge/v2xbridge/internal/sys/child"
)

// Plain is a network in netconvert's plain XML, without the root elements.
type Plain struct{ Nodes, Edges, Connections []byte }

// Netconvert builds a network and writes it to path, with its sources beside it.
// It keeps a copy in the user's cache folder for the next time.
func Netconvert(ctx context.Context, path string, plain Plain, options ...string) error {
	program, err := Find("netconvert")
	if err != nil {
		return err
	}
	cached := cachePath(program, plain, options)
	if cached != "" && copyFile(cached, path) == nil {
		return nil
	}
	for root, text := range map[string][]byte{"nodes": plain.Nodes, "edges": plain.Edges, "connections": plain.Connections} {
		if err := os.WriteFile(path+"."+root, fmt.Appendf(nil, "<%s>\n%s</%[1]s>\n", root, text), 0o666); err != nil {
			return err
		}
	}
	name := filepath.Base(path)
	cmd := command(program, slices.Concat([]string{"--xml-validation", "never", "-n", name + ".nodes", "-e", name + ".edges", "-x", name + ".connections", "-o", name}, options)...)
	cmd.Dir = filepath.Dir(path)
	if err := child.Run(ctx, cmd); err != nil {
		return err
	}
	if cached != "" && os.MkdirAll(filepath.Dir(cached), 0o777) == nil {
		_ = copyFile(path, cached) // without a cache the next run is only slower
	}
	return nil
}

// cachePath names the result after all that decides it. It is empty if there is no cache folder.
func cachePath(program string, plain Plain, options []string) string {
	dir, err := os.UserCacheDir()
	if err != nil {
		return ""
	}
	info, err := os.Stat(program)
	if err != nil {
		return ""
	}
	hash := sha256.New()
	fmt.Fprintf(hash, "%q %d %d %q %s", program, info.Size(), info.ModTime().Unix(), options, plain)
	return filepath.Join(dir, "v2xbridge", "sumo", fmt.Sprintf("%.16x.net.xml", hash.Sum(nil)))
}
