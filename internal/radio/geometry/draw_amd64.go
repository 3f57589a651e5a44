package geometry

//go:noescape
func draw(layers []depths, c *coverage, set uint64, directions *[2]depths)

var _ = drawWalls // the assembly calls it on a processor without vectors
