package values

import (
	"bytes"
	"encoding"
	"encoding/json"
	"errors"
	"math"
	"reflect"
	"regexp"
	"slices"
	"strconv"
)

// JSON has no infinity and no NaN. Python reads and writes them as these words, and so does this
// file: encoding/json, which refuses them, works on finite numbers that stand in for them.
var (
	words     = []string{"Infinity", "-Infinity", "NaN"}
	nonFinite = []float64{math.Inf(1), math.Inf(-1), math.NaN()}
	token     = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|-?Infinity|NaN|-?\d[-+.\deE]*`)
	zeros     = []string{"0", "0", "0"}
)

// Marshal is json.Marshal, with Python's words for infinity and NaN.
func Marshal(value any) ([]byte, error) {
	text, err := json.Marshal(value)
	if err == nil {
		return text, nil
	}
	if raw, ok := value.(json.RawMessage); ok {
		finite, _ := replaceTokens(raw, words, zeros)
		_, err = json.Marshal(json.RawMessage(finite))
		return raw, err
	}
	if text, err = json.Marshal(replaceFloats(value, nonFinite, make([]float64, len(nonFinite))).value); err != nil {
		return nil, err
	}
	numbers, spelt := standIns(text)
	text, err = json.Marshal(replaceFloats(value, nonFinite, numbers).value)
	text, _ = replaceTokens(text, spelt, words)
	return text, err
}

// unmarshal returns a pointer to the value of type t that Marshal would write as text. It refuses unknown keys.
func unmarshal(text []byte, t reflect.Type) (any, error) {
	var numbers []float64
	var replaced int
	if !json.Valid(text) {
		var spelt []string
		numbers, spelt = standIns(text)
		text, replaced = replaceTokens(text, words, spelt)
	}
	value, decoder := reflect.New(t).Interface(), json.NewDecoder(bytes.NewReader(text))
	decoder.DisallowUnknownFields()
	err := decoder.Decode(value)
	if replaced == 0 {
		return value, err
	}
	restored := replaceFloats(value, numbers, nonFinite)
	if restored.count != replaced {
		return nil, errors.New("it has infinity or NaN where the Go type has no plain float")
	}
	return restored.value, err
}

// standIns returns a number for each of the words that the text does not hold, even as a float32.
// They have a fraction, so that no integer takes one.
func standIns(text []byte) (numbers []float64, spelt []string) {
	taken := map[float32]bool{}
	for _, t := range token.FindAll(text, -1) {
		n, _ := strconv.ParseFloat(string(bytes.Trim(t, `"`)), 32)
		taken[float32(n)] = true
	}
	for n := 0.5; len(numbers) < len(words); n++ {
		if !taken[float32(n)] {
			numbers, spelt = append(numbers, n), append(spelt, strconv.FormatFloat(n, 'f', -1, 64))
		}
	}
	return numbers, spelt
}

// replaceTokens replaces numbers or words that stand outside strings, and counts them.
func replaceTokens(text []byte, from, to []string) (replaced []byte, count int) {
	replaced = token.ReplaceAllFunc(text, func(t []byte) []byte {
		i := slices.Index(from, string(t))
		if i < 0 {
			return t
		}
		count++
		return []byte(to[i])
	})
	return replaced, count
}

// floatCopy is a deep copy of a value, with some of its floats replaced.
type floatCopy struct {
	value    any
	count    int // of replacements
	from, to []float64
	entered  map[reference]bool // on the way to the present value: a cycle is left for encoding/json to refuse
}

type reference struct {
	to reflect.Type
	at uintptr
}

func replaceFloats(value any, from, to []float64) *floatCopy {
	c := &floatCopy{value: value, from: from, to: to, entered: map[reference]bool{}}
	c.replace(reflect.ValueOf(&c.value).Elem())
	return c
}

// replace changes v, and copies whatever v shares with the original before it changes that.
func (c *floatCopy) replace(v reflect.Value) {
	switch kind := v.Kind(); {
	case kind == reflect.Struct && !v.CanSet(): // embedded, with a name in lower case
	case !v.CanSet() || encodesItself(v):
		return
	case kind == reflect.Pointer || kind == reflect.Map || kind == reflect.Slice:
		here := reference{v.Type(), v.Pointer()}
		if v.IsNil() || c.entered[here] {
			return
		}
		c.entered[here] = true
		defer delete(c.entered, here)
	}
	switch v.Kind() {
	case reflect.Float32, reflect.Float64:
		f := v.Float()
		if i := slices.IndexFunc(c.from, func(n float64) bool { return n == f || math.IsNaN(n) && math.IsNaN(f) }); i >= 0 {
			v.SetFloat(c.to[i])
			c.count++
		}
	case reflect.Struct:
		for f, field := range v.Fields() {
			if f.IsExported() || f.Anonymous {
				c.replace(field)
			}
		}
	case reflect.Interface:
		if !v.IsNil() {
			v.Set(c.copyOf(v.Elem()))
		}
	case reflect.Pointer:
		v.Set(c.copyOf(v.Elem()).Addr())
	case reflect.Slice:
		v.Set(reflect.AppendSlice(reflect.MakeSlice(v.Type(), 0, v.Len()), v))
		fallthrough
	case reflect.Array:
		for i := range v.Len() {
			c.replace(v.Index(i))
		}
	case reflect.Map:
		m := reflect.MakeMap(v.Type())
		for key, item := range v.Seq2() {
			m.SetMapIndex(key, c.copyOf(item))
		}
		v.Set(m)
	}
}

func (c *floatCopy) copyOf(v reflect.Value) reflect.Value {
	own := reflect.New(v.Type()).Elem()
	own.Set(v)
	c.replace(own)
	return own
}

// encodesItself reports whether a value has its own form in JSON. It might calculate with a stand-in.
func encodesItself(v reflect.Value) bool {
	switch v.Addr().Interface().(type) {
	case json.Marshaler, json.Unmarshaler, encoding.TextMarshaler:
		return true
	}
	return false
}
