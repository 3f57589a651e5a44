package settings

import (
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"
)

func (d *Decoder) scalar(v reflect.Value, tree any, key string, tag reflect.StructTag) error {
	var err error
	switch {
	case v.Type() == timeType:
		err = setTime(v, tree, tag)
	case v.Type() == pathType:
		err = d.setPath(v, tree, key)
	case v.Kind() == reflect.String:
		err = setText(v, tree, tag)
	case v.Kind() == reflect.Bool:
		b, ok := unquoted(tree).(bool)
		v.SetBool(b)
		if !ok {
			err = fmt.Errorf("expected true or false, found %s", describe(tree))
		}
	case v.CanFloat() || v.CanInt() || v.CanUint():
		err = setNumber(v, tree, tag)
	default:
		err = fmt.Errorf("a setting cannot have the type %v", v.Type())
	}
	if err != nil {
		return Errorf(key, "%v", err)
	}
	return nil
}

func describe(tree any) string {
	switch t := tree.(type) {
	case nil:
		return "no value"
	case string:
		return fmt.Sprintf("the text %q", t)
	case []any:
		return "a list"
	case map[string]any, map[any]any:
		return "keys with values"
	}
	return fmt.Sprint(tree)
}

// number converts any of the number types that the file formats give.
func number(tree any) (float64, bool) {
	switch v := reflect.ValueOf(Value(tree)); {
	case v.CanInt():
		return float64(v.Int()), true
	case v.CanUint():
		return float64(v.Uint()), true
	case v.CanFloat():
		return v.Float(), true
	}
	return 0, false
}

func setNumber(v reflect.Value, tree any, tag reflect.StructTag) error {
	plain := Value(unquoted(tree))
	n, ok := number(plain)
	if !ok || math.IsNaN(n) || math.IsInf(n, 0) {
		return fmt.Errorf("expected a number, found %s", describe(Value(tree)))
	}
	text := strconv.FormatFloat(n, 'g', -1, 64)
	if n == math.Trunc(n) && math.Abs(n) < 1e9 {
		text = strconv.Itoa(int(n))
	}
	if allowed := choices(tag); allowed != nil && !slices.Contains(allowed, text) {
		return fmt.Errorf("%s is not one of %s", text, strings.Join(allowed, ", "))
	}
	if err := within(n, text, tag, func(s string) (float64, error) { return strconv.ParseFloat(s, 64) }); err != nil {
		return err
	}
	if v.CanFloat() {
		v.SetFloat(n)
		return nil
	}
	if _, isFloat := plain.(float64); n != math.Trunc(n) || isFloat && math.Abs(n) > 1<<53 {
		return fmt.Errorf("expected a whole number, found %s", text)
	}
	whole := reflect.ValueOf(plain).Convert(v.Type())
	if back, _ := number(whole.Interface()); back != n {
		return fmt.Errorf("%s is out of range", text)
	}
	v.Set(whole)
	return nil
}

func setTime(v reflect.Value, tree any, tag reflect.StructTag) error {
	text, ok := tree.(string)
	if n, isNumber := number(tree); isNumber {
		text = "0"
		if n != 0 {
			return fmt.Errorf("a duration needs a unit, as in %vs or %[1]vms", n)
		}
	} else if !ok {
		return fmt.Errorf("expected a duration such as 100ms, found %s", describe(tree))
	}
	t, err := time.ParseDuration(strings.Replace(strings.Join(strings.Fields(fold(text)), ""), "min", "m", 1))
	if err != nil {
		return fmt.Errorf("%q is not a duration with a unit, such as 50us, 100ms, 20s or 1h", text)
	}
	v.SetInt(int64(t))
	return within(t, t.String(), tag, time.ParseDuration)
}

// within checks a value against the min and max of a tag.
func within[T float64 | time.Duration](value T, text string, tag reflect.StructTag, parse func(string) (T, error)) error {
	if least, err := parse(tag.Get("min")); err == nil && value < least {
		return fmt.Errorf("%s is too small; the least is %s", text, tag.Get("min"))
	}
	if most, err := parse(tag.Get("max")); err == nil && value > most {
		return fmt.Errorf("%s is too large; the limit is %s", text, tag.Get("max"))
	}
	return nil
}

func choices(tag reflect.StructTag) []string {
	if list := tag.Get("oneof"); list != "" {
		return strings.Split(list, ",")
	}
	return nil
}

func setText(v reflect.Value, tree any, tag reflect.StructTag) error {
	text, ok := tree.(string)
	if n, isNumber := number(tree); isNumber {
		text = fmt.Sprint(tree) // ids are often numbers
		if _, spellingLost := tree.(float64); spellingLost {
			text = strconv.FormatFloat(n, 'f', -1, 64)
			if n != math.Trunc(n) || math.Abs(n) >= 1<<53 {
				return fmt.Errorf("expected text, found %s; put it in quotes if it is meant as text", text)
			}
		}
	} else if !ok {
		return fmt.Errorf("expected text, found %s; put it in quotes if it is meant as text", describe(tree))
	}
	if allowed := choices(tag); allowed != nil {
		i := slices.IndexFunc(allowed, func(a string) bool { return fold(a) == fold(text) })
		if i < 0 {
			return fmt.Errorf("unknown value %q%s", text, Suggest(fold(text), named(allowed)))
		}
		text = allowed[i]
	}
	v.SetString(text)
	return nil
}

// named returns the choices without the empty one.
func named(choices []string) []string {
	return slices.DeleteFunc(slices.Clone(choices), func(s string) bool { return s == "" })
}

func (d *Decoder) setPath(v reflect.Value, tree any, key string) error {
	if err := setText(v, tree, ""); err != nil || v.String() == "" {
		return err
	}
	path := v.String()
	if !filepath.IsAbs(path) {
		path = filepath.Join(d.Dir(key), path)
	}
	path, err := filepath.Abs(path)
	if err != nil {
		return err
	}
	if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("there is no file %s", path)
	} else if err != nil {
		return err
	}
	v.SetString(path)
	d.addPaths(path)
	return nil
}
