package scenario

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/v2xbridge/v2xbridge/internal/config/limits"
	"github.com/v2xbridge/v2xbridge/internal/config/settings"
	"github.com/v2xbridge/v2xbridge/sim"
)

// Override replaces the value at a dotted key. An item of a list is named by its
// index, or by its name if it has one; + adds one at the end.
type Override struct {
	Key   string
	Value any
	From  string // what errors call its origin
	Dir   string // what paths in it are relative to
}

// ParseOverrides parses key=value arguments, whose values are YAML.
func ParseOverrides(sets []string) ([]Override, error) {
	var all []Override
	for _, set := range sets {
		key, text, ok := strings.Cut(set, "=")
		if key = strings.TrimSpace(key); !ok || key == "" {
			return nil, sim.BadInput("--set %s: expected key=value, as in radio.rate_mbps=12", set)
		}
		o := Override{Key: key, From: "--set", Dir: "."}
		var err error
		if o.Value, err = settings.ParseYAML([]byte(text)); err != nil {
			return nil, sim.BadInput("--set %s: %w", key, err)
		}
		all = append(all, o)
	}
	return all, nil
}

// overrider applies overrides to a tree, copying whatever it changes.
type overrider struct {
	applied []Override // with keys as the decoder spells them
	begun   []string   // the keys of lists that the tree lacked, until an override set an item
}

var brackets = strings.NewReplacer("[", ".", "]", "")

func (w *overrider) apply(tree, defaults any, o Override) (any, error) {
	path := strings.Split(brackets.Replace(o.Key), ".")
	if len(path) > limits.Nesting {
		return nil, settings.Errorf(o.Key, "more than %d keys deep", limits.Nesting)
	}
	return w.set(tree, defaults, "", path, o)
}

func (w *overrider) set(tree, defaults any, at string, path []string, o Override) (any, error) {
	if len(path) == 0 {
		o.Key = at
		w.applied = append(w.applied, o)
		w.begun = slices.DeleteFunc(w.begun, func(key string) bool { return under(key, at) })
		return o.Value, nil
	}
	if is[[]any](defaults) || is[[]any](tree) || indexesList(at, path[0]) {
		if tree == nil {
			w.begun = append(w.begun, at)
		}
		return w.setItem(slices.Clone(settings.Items(tree)), at, path, o)
	}
	m := map[string]any{}
	switch t := tree.(type) {
	case string:
		m["model"] = t
	case map[string]any:
		maps.Copy(m, t)
	}
	if at == programOptions {
		o.Key, m[strings.Join(path, ".")] = settings.Join(at, path[0]), o.Value
		w.applied = append(w.applied, o)
		return m, nil
	}
	name := strings.ToLower(path[0])
	old := take(m, name)
	usual, _ := defaults.(map[string]any)
	if name == "model" {
		if old == nil {
			old = usual[name]
		}
		if !strings.EqualFold(fmt.Sprint(old), fmt.Sprint(o.Value)) {
			maps.DeleteFunc(m, func(k string, _ any) bool { return !w.sets(settings.Join(at, k)) })
		}
	}
	var err error
	m[name], err = w.set(old, usual[name], settings.Join(at, name), path[1:], o)
	return m, err
}

// indexesList reports whether a name can only be that of an item. Among keys of the user's own, it may be a key.
func indexesList(at, name string) bool {
	_, err := strconv.ParseUint(name, 10, 31)
	usersKeys := at == programOptions || slices.Contains(strings.Split(at, "."), "settings")
	return (err == nil || name == "+") && at != "" && !usersKeys
}

// begunEmpty says why setting an item did not change the default or inherited list at a key.
func begunEmpty(key string) string {
	return "the scenario does not write out " + key + ", so setting an item begins a new list in place of the default or inherited one; to keep those items, set the whole list"
}

// lostItems returns the keys among those replaced whose lists an override has begun.
func (w *overrider) lostItems(replaced []string) []string {
	return slices.DeleteFunc(slices.Clone(w.begun), func(key string) bool { return !slices.Contains(replaced, key) })
}

func (w *overrider) setItem(list []any, at string, path []string, o Override) (any, error) {
	i, err := strconv.Atoi(path[0])
	if path[0] == "+" {
		i = len(list)
	} else if err != nil || strconv.Itoa(i) != path[0] {
		i = slices.IndexFunc(list, func(item any) bool {
			m, _ := item.(map[string]any)
			return fmt.Sprint(take(maps.Clone(m), "name")) == path[0]
		})
	}
	if (i < 0 || i > len(list)) && len(list) == 0 && slices.Contains(w.begun, at) {
		return nil, settings.Errorf(settings.Join(at, path[0]), "the scenario writes out no such list, so none has that index or name; set the whole list")
	}
	if i < 0 || i > len(list) {
		return nil, settings.Errorf(settings.Join(at, path[0]), "the list has %d items, and none has that index or name", len(list))
	}
	if i == len(list) {
		list = append(list, nil)
	}
	list[i], err = w.set(list[i], nil, settings.Join(at, strconv.Itoa(i)), path[1:], o)
	return list, err
}

// take removes a key in any letter case, and returns its value.
func take(m map[string]any, name string) any {
	for _, k := range slices.Sorted(maps.Keys(m)) {
		v := m[k]
		if strings.EqualFold(k, name) {
			delete(m, k)
			return v
		}
	}
	return nil
}

func under(key, parent string) bool { return key == parent || strings.HasPrefix(key, parent+".") }

// sets reports whether an override has set the key or one below it.
func (w *overrider) sets(key string) bool {
	return slices.ContainsFunc(w.applied, func(o Override) bool { return under(o.Key, key) })
}

// origin returns the last override that gave the value at key, or nil.
func (w *overrider) origin(key string) *Override {
	for i, o := range slices.Backward(w.applied) {
		if under(key, o.Key) {
			return &w.applied[i]
		}
	}
	return nil
}

// touches reports whether an override has set the key, or one above or below it.
func (w *overrider) touches(key string) bool { return w.sets(key) || w.origin(key) != nil }

// blame returns the override that caused an error, or nil.
func (w *overrider) blame(e *settings.Error) *Override {
	for i, o := range w.applied {
		if strings.HasPrefix(e.Cause, "unknown key") && under(o.Key, e.Key) {
			return &w.applied[i]
		}
	}
	return w.origin(e.Key)
}
