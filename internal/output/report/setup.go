package report

import (
	"fmt"
	"maps"
	"path"
	"regexp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/v2xbridge/v2xbridge/internal/config/settings"
)

// setup is a run's stored settings, or a part of them. They are read as a plain tree, since they
// may come from another release, or name models and files that are not here.
type setup struct {
	tree map[string]any
	key  string // of the tree within the scenario, without the indices of lists
	// stated, unless nil, collects the settings that have been put into words, so that the methods can add the rest.
	stated map[setting]bool
}

// setting is a dotted key with its value on one line.
type setting struct{ key, value string }

func parseSetup(text []byte) setup {
	var s setup
	_ = yaml.Unmarshal(text, &s.tree) // what cannot be read goes unmentioned
	return s
}

// setup returns the settings as the run used them. shorten says which files lose their folders.
func (r *Stored) setup(shorten func(file string) bool) setup {
	s := parseSetup(r.Scenario)
	if radio := s.mapping("radio").tree; radio != nil {
		maps.Copy(radio, r.Origin.Radio)
	}
	s.spreadOptions()
	if r.Origin.Own != nil {
		nameModels("", s.tree, r.Origin.Own.Models)
	}
	r.dropFolders("", s.tree, shorten)
	return s
}

// dropFolders takes out of a tree what only says where the run was made: the folders of files, and working folders.
func (r *Stored) dropFolders(key string, tree any, shorten func(file string) bool) any {
	switch t := tree.(type) {
	case string:
		if _, input := r.Origin.Inputs[t]; input && shorten(t) {
			return fileName(t)
		}
	case []any:
		for i, item := range t {
			t[i] = r.dropFolders(key, item, shorten)
		}
	case map[string]any:
		files := settings.PathKeys(modelOf(key, t).Defaults)
		if key == "controller" || key == "program" || slices.Contains(files, "dir") {
			delete(t, "dir")
		}
		for name, value := range t {
			if file, _ := value.(string); file != "" && slices.Contains(files, name) && shorten(file) {
				t[name] = fileName(file)
			} else {
				t[name] = r.dropFolders(settings.Join(key, name), value, shorten)
			}
		}
	}
	return tree
}

// fileName returns the last element of a path of any system.
func fileName(file string) string { return path.Base(strings.ReplaceAll(file, `\`, "/")) }

// at returns the value of a dotted key, or nil.
func (s setup) at(key string) any {
	var value any = s.tree
	for name := range strings.SplitSeq(key, ".") {
		m, _ := value.(map[string]any)
		value = m[name]
	}
	return value
}

// text returns a value as it is written, or "".
func (s setup) text(key string) string {
	if value := s.at(key); value != nil {
		return fmt.Sprint(value)
	}
	return ""
}

// mapping returns the settings under a key. Their tree is nil if there are none.
func (s setup) mapping(key string) setup {
	m, _ := s.at(key).(map[string]any)
	return setup{m, settings.Join(s.key, key), s.stated}
}

// items returns the mappings in a list.
func (s setup) items(key string) (items []setup) {
	list, _ := s.at(key).([]any)
	for _, item := range list {
		if m, ok := item.(map[string]any); ok {
			items = append(items, setup{m, settings.Join(s.key, key), s.stated})
		}
	}
	return items
}

// state records that the values of some keys are in the text.
func (s setup) state(keys ...string) {
	for _, key := range keys {
		s.record(setting{key, inline(s.at(key))})
	}
}

func (s setup) record(c setting) {
	if s.stated != nil {
		s.stated[setting{kindKey(settings.Join(s.key, c.key)), c.value}] = true
	}
}

var plainTime = regexp.MustCompile(`^([\d.]+)([mun]?s)$`)

// spaced puts a space before the unit of a time.
func spaced(value string) string { return plainTime.ReplaceAllString(value, "$1 $2") }

// fill puts values in the place of {keys}, and states them. It returns "" if one is absent.
func (s setup) fill(template string) string {
	var b strings.Builder
	var keys []string
	for i, part := range strings.Split(strings.ReplaceAll(template, "}", "{"), "{") {
		if i%2 == 1 {
			keys, part = append(keys, part), spaced(s.text(part))
			if part == "" {
				return ""
			}
		}
		b.WriteString(part)
	}
	s.state(keys...)
	return b.String()
}

// list joins the parts that are not empty.
func list(separator string, parts ...string) string {
	return strings.Join(slices.DeleteFunc(slices.Clone(parts), func(part string) bool { return part == "" }), separator)
}

// distinct returns the texts that are not empty, each once, in their order.
func distinct(texts []string) (kept []string) {
	for _, text := range texts {
		if text != "" && !slices.Contains(kept, text) {
			kept = append(kept, text)
		}
	}
	return kept
}

// enumerate joins words as a sentence does: a, b and c.
func enumerate(words []string) string {
	if last := len(words) - 1; last > 0 {
		return strings.Join(words[:last], ", ") + " and " + words[last]
	}
	return strings.Join(words, "")
}
