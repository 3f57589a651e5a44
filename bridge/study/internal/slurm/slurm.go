// Package slurm does a study's tasks as job arrays, on a folder that all nodes share.
package slurm

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/v2xbridge/v2xbridge/bridge/study/internal/work"
	"github.com/v2xbridge/v2xbridge/internal/sys/child"
	"github.com/v2xbridge/v2xbridge/sim"
)

const (
	// script is the whole batch script. All that varies reaches it as arguments.
	script = "#!/bin/sh\nexec \"$@\"\n"
	// patience is how many arrays in a row may end no task before the rest count as failed.
	patience = 3
	// The queue is asked soon at first, and then less often, to spare the controller.
	firstPoll, lastPoll = 250 * time.Millisecond, 15 * time.Second
	// outage is how long the controller may fail to answer.
	outage = 10 * time.Minute
)

// Cluster submits tasks.
type Cluster struct {
	Worker  []string // the command that calls Work with one more argument
	Options []string // of sbatch, one word each
	Width   int      // the most elements in an array
	Store   *work.Store
	Warn    func(string)
	Ended   func(t *work.Task, failure error)
}

// Check refuses what cannot be submitted.
func (c *Cluster) Check() error {
	for _, o := range c.Options {
		name, _, _ := strings.Cut(o, "=")
		if len(name) < 3 || !strings.HasPrefix(name, "--") {
			return sim.BadInput("%q is not an option of sbatch in its long form, such as --account=lab", o)
		}
		// sbatch takes any beginning of a name for the name.
		if slices.ContainsFunc([]string{"--array", "--job-name", "--chdir", "--wrap", "--clusters"}, func(own string) bool { return strings.HasPrefix(own, name) }) {
			return sim.BadInput("%s cannot be passed to sbatch: the sweep must be able to follow its own array", name)
		}
	}
	for _, program := range []string{"sbatch", "squeue", "scancel"} {
		if _, err := exec.LookPath(program); err != nil {
			return sim.BadInput("%s is not installed; run this on the cluster, or apt install slurm-client", program)
		}
	}
	return nil
}

// name tells this folder's jobs from all others, also after the sweep was killed.
func (c *Cluster) name() string {
	sum := sha256.Sum256([]byte(c.Store.Dir))
	return fmt.Sprintf("v2xbridge-%x", sum[:6])
}

func (c *Cluster) dir() string { return filepath.Join(c.Store.Dir, "slurm") }

func call(ctx context.Context, program string, args ...string) (string, error) {
	var out bytes.Buffer
	cmd := exec.Command(program, args...)
	cmd.Stdout = &out
	err := child.Run(ctx, cmd)
	return strings.TrimSpace(out.String()), err
}

func (c *Cluster) queued(ctx context.Context) (bool, error) {
	out, err := call(ctx, "squeue", "--me", "--all", "--noheader", "--format=%i", "--name="+c.name(),
		"--states=PENDING,CONFIGURING,RUNNING,SUSPENDED,COMPLETING,REQUEUED")
	return out != "", err
}

// Rejoin waits for the jobs that a killed sweep left in the queue.
func (c *Cluster) Rejoin(ctx context.Context) error {
	busy, err := c.queued(ctx)
	if !busy || err != nil {
		return err
	}
	c.Warn("waiting for the jobs named " + c.name() + ", which an earlier sweep into this folder submitted")
	return c.follow(ctx, func() {})
}

// Run submits tasks that do not depend on each other, and again those that no job
// brought to an end, until all have ended.
func (c *Cluster) Run(ctx context.Context, tasks []*work.Task) error {
	left := slices.Clone(tasks)
	for _, t := range left {
		if err := c.Store.Forget(t); err != nil {
			return err
		}
	}
	collect := func() {
		left = slices.DeleteFunc(left, func(t *work.Task) bool {
			ended, failure := c.Store.Ended(t)
			if ended {
				c.Ended(t, failure)
			}
			return ended
		})
	}
	for idle := 0; len(left) > 0 && idle < patience; {
		before := len(left)
		id, err := c.submit(ctx, left)
		if err != nil {
			return err
		}
		if err := c.follow(ctx, collect); err != nil {
			if ctx.Err() != nil {
				_, cancelling := call(context.WithoutCancel(ctx), "scancel", id)
				err = errors.Join(err, cancelling)
			}
			return err
		}
		idle++
		if len(left) < before {
			idle = 0
		}
		if len(left) > 0 && idle < patience {
			c.Warn(fmt.Sprintf("job %s left %d of %d unfinished; submitting them again", id, len(left), before))
		}
	}
	for _, t := range left {
		c.Ended(t, fmt.Errorf("%d Slurm jobs in a row ended without finishing it, perhaps for want of time or memory; their logs are in %s", patience, c.dir()))
	}
	return nil
}

func (c *Cluster) submit(ctx context.Context, tasks []*work.Task) (id string, err error) {
	width := min(c.Width, len(tasks))
	batch, orders := filepath.Join(c.dir(), "batch.sh"), filepath.Join(c.dir(), "orders.json")
	if err := c.write(batch, orders, tasks, width); err != nil {
		return "", err
	}
	logs := filepath.Join(strings.ReplaceAll(c.dir(), "%", "%%"), "%A_%a.log")
	own := []string{"--parsable", "--job-name=" + c.name(), fmt.Sprintf("--array=0-%d", width-1), "--chdir=" + c.dir(), batch}
	// An interruption must not lose the id of a job that was accepted.
	out, err := call(context.WithoutCancel(ctx), "sbatch", slices.Concat([]string{"--output=" + logs}, c.Options, own, c.Worker, []string{orders})...)
	id, _, _ = strings.Cut(out[strings.LastIndexByte(out, '\n')+1:], ";")
	return id, err
}

// follow calls look now and then until the queue holds none of this folder's jobs, and once after.
func (c *Cluster) follow(ctx context.Context, look func()) error {
	answered := time.Now()
	for wait := firstPoll; ; wait = min(wait+wait/8, lastPoll) {
		select {
		case <-ctx.Done():
			return context.Cause(ctx)
		case <-time.After(wait):
		}
		busy, err := c.queued(ctx)
		look()
		switch {
		case err == nil && !busy:
			return nil
		case err == nil:
			answered = time.Now()
		case time.Since(answered) > outage:
			return fmt.Errorf("%w\nthe jobs may still be running; the same command follows them again", err)
		}
	}
}
