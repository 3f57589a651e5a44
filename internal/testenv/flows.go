package testenv

import (
	"fmt"
	"math"

	"github.com/v2xbridge/v2xbridge/results"
)

// FlowCell returns a figure of the flow that is named SOURCE-DESTINATION-PROTOCOL.
func FlowCell(run *results.Run, flow, column string) float64 {
	table := run.Table("flows")
	for i, row := range table.Rows {
		if fmt.Sprint(row[1], "-", row[2], "-", row[3]) == flow {
			return table.Numbers(column)[i]
		}
	}
	return math.NaN()
}
