// Command v2xbridge simulates vehicle-to-vehicle safety radio.
package main

import "github.com/v2xbridge/v2xbridge/bridge/cli"

func main() { cli.Main() }
