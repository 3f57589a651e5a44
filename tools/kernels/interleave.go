package main

// interleaved returns the kernel for several vectors in one turn of its loop. A formula is mostly
// one long chain, in which each operation waits for the last, so the chains are written side by side.
// There are few registers for conditions, so each is worked out just before it is first needed.
func (k *kernel) interleaved(vectors int) *kernel {
	wide := &kernel{signature: k.signature, lanes: k.lanes, vectors: vectors}
	type copyOf struct {
		*node
		vector int
	}
	copies := map[copyOf]*node{}
	var place func(n *node, vector int) *node
	place = func(n *node, vector int) *node {
		if n == nil {
			return nil
		}
		if n.op == opConstant || n.op == opUniform {
			vector = 0
		}
		if copies[copyOf{n, vector}] == nil {
			c := *n
			for i, arg := range n.args {
				c.args[i] = place(arg, vector)
			}
			c.vector = vector
			copies[copyOf{n, vector}], wide.nodes = &c, append(wide.nodes, &c)
		}
		return copies[copyOf{n, vector}]
	}
	for _, n := range k.nodes {
		for vector := vectors - 1; vector >= 0 && n.kind != boolean; vector-- {
			place(n, vector)
		}
	}
	return wide
}
