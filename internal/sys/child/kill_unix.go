//go:build unix

package child

import (
	"os"
	"syscall"
)

// kill ends the program's process group, which takes in what a wrapper script
// or a compiler driver has started.
func kill(p *os.Process) { _ = syscall.Kill(-p.Pid, syscall.SIGKILL) }
