package lockstep

import (
	"fmt"
	"os"
	"time"
)

// Stamp returns a text that changes when a simulator's file is replaced.
func Stamp(path string) (string, error) {
	info, err := os.Stat(path)
	if err != nil {
		return "", err
	}
	return fmt.Sprintf("%s, %d bytes, of %s", path, info.Size(), info.ModTime().UTC().Format(time.RFC3339Nano)), nil
}
