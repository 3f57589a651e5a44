package report

import (
	"cmp"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/v2xbridge/v2xbridge/internal/config/catalog"
	"github.com/v2xbridge/v2xbridge/internal/config/settings"
	"github.com/v2xbridge/v2xbridge/sim"
)

// model is a model in a run's settings, with what it says of itself. One that this program lacks has only its Name.
type model struct {
	sim.Model[any]
	settings setup
}

// userDefined goes before the name of a user's model if a built-in has that name too.
const userDefined = "user-defined "

// nameModels gives the models under a key the names that tell a user's from ours in any program.
func nameModels(key string, tree any, registered map[string][]string) {
	switch t := tree.(type) {
	case []any:
		for _, item := range t {
			nameModels(key, item, registered)
		}
	case map[string]any:
		for name, value := range t {
			nameModels(settings.Join(key, name), value, registered)
		}
		kind, name := catalog.Models.KindAt(key), setup(t).text("model")
		if _, shared := kind.Find(settings.BuiltIn + name); shared && slices.Contains(registered[kind.Key], name) {
			t["model"] = userDefined + name
		} else if builtIn, ok := strings.CutPrefix(name, settings.BuiltIn); ok {
			t["model"] = builtIn
		}
	}
}

// modelOf returns the model that has these settings at a key.
func modelOf(key string, s setup) model {
	kind := catalog.Models.KindAt(key)
	m, builtIn := kind.Find(settings.BuiltIn + s.text("model"))
	if name := strings.TrimPrefix(s.text("model"), userDefined); !builtIn && slices.Contains(catalog.Models.Registered()[kind.Key], name) {
		m, _ = kind.Find(name)
	}
	m.Name = s.text("model")
	return model{m, s}
}

func (s setup) model(key string) model { return modelOf(key, s.mapping(key)) }

// isDefault reports whether the model at a key is that of an empty scenario.
func (s setup) isDefault(key string) bool {
	return s.text(key+".model") == setup(scenarioDefaults()).text(key+".model")
}

func (m model) title() string { return cmp.Or(m.Title, m.Name) }

// phrase returns the model's Phrase with its values, or "". It names files without their folders.
func (m model) phrase() string {
	values := maps.Clone(m.settings)
	for _, key := range settings.PathKeys(m.Defaults) {
		if file := values.text(key); file != "" {
			values[key] = path.Base(strings.ReplaceAll(file, `\`, "/"))
		}
	}
	for template := range strings.SplitSeq(m.Phrase, "|") {
		if text := values.fill(template); text != "" {
			return text
		}
	}
	return ""
}

// ask returns the model with the run's settings, if it has the optional interface I and takes them.
func ask[I any](m model) (I, bool) {
	if none, has := m.Defaults.(I); !has {
		return none, false
	}
	keys := maps.Clone(m.settings)
	delete(keys, "model")
	set, ok := catalog.Models.With(m.Defaults, keys).(I)
	return set, ok
}

func (m model) defaults() map[string]any {
	_, defaults := catalog.Models.Describe(m.Defaults)
	nameModels("", defaults, nil)
	return defaults
}

// changes lists the settings that are not the defaults.
func (m model) changes() string {
	var changed []string
	defaults := m.defaults()
	for _, name := range slices.Sorted(maps.Keys(m.settings)) {
		if value := inline(m.settings[name]); name != "model" && value != inline(defaults[name]) {
			changed = append(changed, name+" "+value)
		}
	}
	return strings.Join(changed, ", ")
}

// cited returns the model's title, and in brackets its source and the settings that were changed.
func (m model) cited() string { return m.citedWith(m.changes()) }

// citedInFull is cited for a law or a distribution, which may mean nothing without its numbers.
func (m model) citedInFull() string { return m.citedWith(cmp.Or(m.phrase(), m.changes())) }

func (m model) citedWith(values string) string {
	if body, _, _ := strings.Cut(m.Source, " "); slices.Contains([]string{"3GPP", "ITU-R", "ETSI"}, body) { // a standard needs no other name
		return bracketed(m.Source, values)
	}
	return bracketed(m.title(), m.Source, values)
}

// bracketed returns a name, with those details that are not empty in brackets.
func bracketed(name string, details ...string) string {
	if all := list("; ", details...); all != "" {
		return name + " (" + all + ")"
	}
	return name
}
