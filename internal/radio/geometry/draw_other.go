//go:build !amd64

package geometry

func draw(layers []depths, c *coverage, set uint64, directions *[2]depths) {
	drawWalls(layers, c, set, directions)
}
