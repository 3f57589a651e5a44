package geometry

//go:noescape
func draw(layers []depths, c *coverage, set uint64, directions *[2]depths)
