package sumo

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
)

// These patterns match the full names of the options that name files.
var (
	outputOption = regexp.MustCompile(`output$|^(netstate-dump|(message-|error-)?log|save-state\.(files|prefix)|device\.(ssm|toc)\.file|pedestrian\.jupedsim\.(wkt|py))$`)
	fileOption   = regexp.MustCompile(`[-.]files?$|^(load-state|astar\..*distances)$`)
)

func isInput(name string) bool {
	return fileOption.MatchString(name) && !outputOption.MatchString(name)
}

// A study loads the same options for each of its runs.
var askedOptions sync.Map

// askGiven returns the options that command-line words set. The caller must not change them.
func askGiven(ctx context.Context, words []string) (map[string]string, error) {
	if len(words) == 0 {
		return nil, nil
	}
	key := fmt.Sprintf("%q", words)
	if given, ok := askedOptions.Load(key); ok {
		return given.(map[string]string), nil
	}
	given, err := askOptions(ctx, "mobility.options", "", words...)
	if err == nil {
		askedOptions.Store(key, given)
	}
	return given, err
}

// renameFiles returns the words with other names for the files of the chosen options.
// It finds an option by its value, since the words may use any of its synonyms.
func renameFiles(words []string, given map[string]string, chosen func(option string) bool, rename func(file string) string) []string {
	values := map[string]bool{}
	for option, value := range given {
		values[value] = values[value] || chosen(option)
	}
	renamed := slices.Clone(words)
	for i, word := range words {
		option, value, joined := strings.Cut(word, "=")
		keep := option + "="
		if !joined || !strings.HasPrefix(word, "-") && !strings.HasPrefix(word, "+") {
			option, value, keep = words[max(i-1, 0)], word, ""
		}
		option = strings.TrimLeft(option, "-+")
		if _, known := given[option]; !values[value] || known && !chosen(option) {
			continue
		}
		files := strings.Split(value, ",")
		for k, file := range files {
			files[k] = rename(strings.TrimSpace(file))
		}
		renamed[i] = keep + strings.Join(files, ",")
	}
	return renamed
}

// Anchor returns command-line words with their file names made absolute, so that they mean
// the same in any working folder. Words that SUMO refuses stay as they are, for the run to report.
func Anchor(ctx context.Context, words []string) []string {
	given, err := askGiven(ctx, words)
	dir, _ := os.Getwd()
	if err != nil || misread(dir) {
		return words
	}
	names := func(option string) bool { return isInput(option) || outputOption.MatchString(option) }
	return renameFiles(words, given, names, func(file string) string {
		if isStream(file) || filepath.IsAbs(expand(file)) {
			return file
		}
		return filepath.Join(dir, file)
	})
}

// misread reports whether SUMO would misread a path. It takes a comma for the end
// of a name, a colon for a port, and a percent sign for an escape.
func misread(path string) bool {
	return strings.ContainsAny(path[len(filepath.VolumeName(path)):], ",:%")
}

var hostAndPort = regexp.MustCompile(`^[^/\\]{2,}:\d+$`)

// isStream reports whether SUMO takes an output's name for something other than a file.
func isStream(name string) bool {
	return slices.Contains([]string{"", "-", "stdout", "stderr", "nul", "NUL", "/dev/null"}, name) || hostAndPort.MatchString(name)
}

var variable = regexp.MustCompile(`^~|\$\{\w+\}`)

// expand replaces ~ and ${NAME} as SUMO does. It leaves SUMO's own variables alone.
func expand(text string) string {
	return variable.ReplaceAllStringFunc(text, func(v string) string {
		switch v {
		case "~":
			return os.Getenv("HOME")
		case "${PID}", "${UTC}", "${LOCALTIME}":
			return v
		}
		return os.Getenv(v[2 : len(v)-1])
	})
}

// within returns a path that is absolute, or else relative to dir.
func within(dir, path string) string {
	if filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(dir, path)
}
