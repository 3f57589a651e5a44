// Command compat fails if a new v2xbridge binary refuses a scenario key, a value,
// a command or a flag that an old one takes. scripts/compat.sh runs it.
package main

import (
	"encoding/json"
	"log"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
)

func main() {
	log.SetFlags(0)
	if len(os.Args) != 3 {
		log.Fatal("usage: compat OLD NEW")
	}
	old, current := os.Args[1], os.Args[2]
	breaks := slices.Concat(schemaBreaks(schemaOf(old), schemaOf(current)), commandBreaks(old, current))
	if len(breaks) > 0 {
		log.Fatal(strings.Join(breaks, "\n"))
	}
}

func output(binary string, args ...string) string {
	out, err := exec.Command(binary, args...).Output()
	if err != nil {
		log.Fatalf("%s %s: %v", binary, strings.Join(args, " "), err)
	}
	return string(out)
}

func schemaOf(binary string) *schema {
	s := new(schema)
	if err := json.Unmarshal([]byte(output(binary, "schema")), s); err != nil {
		log.Fatalf("%s schema: %v", binary, err)
	}
	return s
}

var (
	commandLine = regexp.MustCompile(`(?m)^([a-z][a-z-]*)\t`)
	flagLine    = regexp.MustCompile(`(?m)^ +(?:(-\w), )?(--[a-z0-9-]+)`)
)

func commandBreaks(old, current string) (breaks []string) {
	commands := func(binary string) []string { return matches(commandLine, output(binary, "__complete", "")) }
	kept := commands(current)
	for _, command := range commands(old) {
		if !slices.Contains(kept, command) {
			breaks = append(breaks, "the command "+command+" is gone")
			continue
		}
		flags := matches(flagLine, output(current, command, "--help"))
		for _, flag := range matches(flagLine, output(old, command, "--help")) {
			if !slices.Contains(flags, flag) {
				breaks = append(breaks, command+" has lost the flag "+flag)
			}
		}
	}
	return breaks
}

// matches returns every group that is not empty, of every match.
func matches(pattern *regexp.Regexp, text string) (groups []string) {
	for _, match := range pattern.FindAllStringSubmatch(text, -1) {
		groups = append(groups, match[1:]...)
	}
	return slices.DeleteFunc(groups, func(g string) bool { return g == "" })
}
