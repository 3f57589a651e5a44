// Package seeded makes the property tests of a package that imports it repeatable.
// RAPID_SEED or -rapid.seed chooses other cases, and 0 random ones.
package seeded

import (
	"flag"
	"os"

	_ "pgregory.net/rapid" // defines the flag
)

func init() {
	if _, chosen := os.LookupEnv("RAPID_SEED"); !chosen {
		if err := flag.Set("rapid.seed", "1"); err != nil {
			panic(err)
		}
	}
}
