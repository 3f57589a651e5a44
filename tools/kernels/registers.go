package main

import (
	"fmt"
	"slices"
)

// bank is one set of registers. When it is full, the value that is needed
// last gives way: it goes to the stack, or is loaded again when its time comes.
type bank struct {
	names []string
	holds []*node
	move  string // the instruction between a register and the stack
}

func newBank(prefix string, from, to int, move string) *bank {
	b := &bank{move: move, holds: make([]*node, to-from+1)}
	for i := from; i <= to; i++ {
		b.names = append(b.names, fmt.Sprint(prefix, i))
	}
	return b
}

// reserve takes a register out of the bank for good.
func (b *bank) reserve() string {
	last := len(b.names) - 1
	name := b.names[last]
	b.names, b.holds = b.names[:last], b.holds[:last]
	return name
}

func (e *emitter) bankOf(n *node) *bank {
	if n.kind == boolean && e.masks != nil {
		return e.masks
	}
	return e.values
}

// nextUse returns the first operation from a position on that takes n, or the number of operations.
func (e *emitter) nextUse(n *node, from int) int {
	for i := from; i < len(e.nodes); i++ {
		for _, arg := range e.nodes[i].args {
			if arg != nil && uncast(arg) == n {
				return i
			}
		}
	}
	return len(e.nodes)
}

// uncast returns the node that holds the bits of n.
func uncast(n *node) *node {
	for n.op == "cast" {
		n = n.args[0]
	}
	return n
}

// allocate finds a register for n. It never takes one of an argument of the operation at from.
func (e *emitter) allocate(n *node, from int) string {
	b := e.bankOf(n)
	best, latest := 0, -1
	for i, held := range b.holds {
		if next := e.nextUse(held, from); next > latest {
			best, latest = i, next
		}
	}
	if old := b.holds[best]; latest < len(e.nodes) && old.op != opConstant && old.op != opUniform && e.spilled[old] == "" {
		e.spilled[old] = fmt.Sprintf("%d(SP)", e.frame)
		e.frame += 4 * e.width
		e.line(b.move, b.names[best], e.spilled[old])
	}
	b.holds[best] = n
	return b.names[best]
}

// use returns the register of an argument, and loads it if need be.
func (e *emitter) use(n *node) string {
	n = uncast(n)
	b := e.bankOf(n)
	if i := slices.Index(b.holds, n); i >= 0 {
		return b.names[i]
	}
	register := e.allocate(n, e.position)
	switch n.op {
	case opConstant:
		e.line("VBROADCASTSS", e.file.constant(n.bits), register)
	case opUniform:
		e.uniform(n, register)
	default:
		if e.spilled[n] == "" { // a load that was put off
			e.line("VMOVUPS", e.element(n), register)
			break
		}
		e.line(b.move, e.spilled[n], register)
	}
	return register
}
