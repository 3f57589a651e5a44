package sumo

import (
	"context"
	"crypto/sha256"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"

	"github.com/v2xbridge/v2xbridge/internal/child"
)

// Netconvert writes to path the network that netconvert builds from a node file
// and an edge file. It keeps a copy in the user's cache folder for the next time.
func Netconvert(ctx context.Context, path string, nodes, edges []byte, options ...string) error {
	program, err := Find("netconvert")
	if err != nil {
		return err
	}
	cached := cachePath(program, nodes, edges, options)
	if cached != "" && copyFile(cached, path) == nil {
		return nil
	}
	for suffix, text := range map[string][]byte{".nod": nodes, ".edg": edges} {
		if err := os.WriteFile(path+suffix, text, 0o666); err != nil {
			return err
		}
	}
	name := filepath.Base(path)
	cmd := exec.Command(program, slices.Concat([]string{"--xml-validation", "never", "-n", name + ".nod", "-e", name + ".edg", "-o", name}, options)...)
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
func cachePath(program string, nodes, edges []byte, options []string) string {
	dir, err := os.UserCacheDir()
	if err != nil {
		return ""
	}
	info, err := os.Stat(program)
	if err != nil {
		return ""
	}
	hash := sha256.New()
	fmt.Fprintf(hash, "%q %d %d %q %s %s", program, info.Size(), info.ModTime().Unix(), options, nodes, edges)
	return filepath.Join(dir, "v2xbridge", "sumo", fmt.Sprintf("%.16x.net.xml", hash.Sum(nil)))
}
