package main

// interleaved returns the kernel for several vectors in one turn of its loop. A formula is mostly
// one long chain, in which each operation waits for the last, so the chains are written side by side.
// There are few registers for conditions, so each is worked out just before it is first needed.
func (k *kernel) interleaved(vectors int, t target) *kernel {
	w := &interleaving{kernel: &kernel{signature: k.signature, lanes: k.lanes, vectors: vectors}, copies: map[copyOf]*node{}}
	if t.wide() {
		w.maskable = k.maskable()
	}
	for _, n := range k.nodes {
		if n.op == opCollect && t.wide() {
			w.append(node{op: opCollect, at: n.at, bits: uint32(vectors * t.width), args: [3]*node{w.joined(n.args[0], 0, vectors)}})
			continue
		}
		for vector := vectors - 1; vector >= 0 && n.kind != boolean; vector-- {
			w.place(n, vector)
		}
	}
	return w.kernel
}

type interleaving struct {
	*kernel
	copies   map[copyOf]*node
	maskable map[*node]bool
}

type copyOf struct {
	*node
	vector int
}

func (w *interleaving) append(n node) *node {
	w.nodes = append(w.nodes, &n)
	return &n
}

// place returns the copy of an operation for one vector, and adds it after its arguments if it is new.
func (w *interleaving) place(n *node, vector int) *node {
	if n == nil {
		return nil
	}
	if n.op == opConstant || n.op == opUniform {
		vector = 0
	}
	if w.copies[copyOf{n, vector}] == nil {
		c := w.masked(n)
		for i, arg := range c.args {
			c.args[i] = w.place(arg, vector)
		}
		c.vector = vector
		w.copies[copyOf{n, vector}] = w.append(c)
	}
	return w.copies[copyOf{n, vector}]
}

// masked turns "a && comparison" into the comparison with a third argument, a. AVX-512 has that as one instruction.
func (w *interleaving) masked(n *node) node {
	for i, arg := range n.args {
		if n.op == "&&" && w.maskable[arg] {
			c := *arg
			c.args[2] = n.args[1-i]
			return c
		}
	}
	return *n
}

// maskable returns the comparisons that have one use.
func (k *kernel) maskable() map[*node]bool {
	once := map[*node]bool{}
	for _, n := range k.nodes {
		for _, arg := range n.args {
			if arg != nil && (arg.op == "<" || arg.op == "<=" || arg.op == "==") {
				_, seen := once[arg]
				once[arg] = !seen
			}
		}
	}
	return once
}

// joined returns one mask of a condition in some successive vectors of 16 lanes.
func (w *interleaving) joined(condition *node, first, vectors int) *node {
	if vectors == 1 {
		return w.place(condition, first)
	}
	half := vectors / 2
	return w.append(node{op: opJoin, kind: boolean, bits: uint32(16 * vectors), args: [3]*node{w.joined(condition, first+half, half), w.joined(condition, first, half)}})
}
