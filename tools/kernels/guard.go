package main

import "slices"

// guard returns the test of a set outside which a kernel has no effect, or nil.
func (k *kernel) guard() *node {
	for _, test := range k.nodes {
		if test.op == opHas && !slices.ContainsFunc(k.nodes, func(n *node) bool { return n.hasEffect() && !n.needs(test) }) {
			return test
		}
	}
	return nil
}

// needs reports whether a condition is false, or an operation does nothing, wherever a test fails.
func (n *node) needs(test *node) bool {
	switch n.op {
	case "&&":
		return n.args[0].needs(test) || n.args[1].needs(test)
	case "&&!", opCollect:
		return n.args[0].needs(test)
	case opStore:
		return n.args[1] != nil && n.args[1].needs(test)
	}
	return n == test
}
