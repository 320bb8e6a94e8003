package param

import (
	"bytes"
	"encoding/json"
	"errors"
	"math"
	"reflect"
)

// A Double is a number as Spark writes it in metadata: never as an integer,
// and in quotes if it is not finite.
type Double float64

// MarshalJSON implements [json.Marshaler].
func (d Double) MarshalJSON() ([]byte, error) {
	switch x := float64(d); {
	case math.IsNaN(x):
		return []byte(`"NaN"`), nil
	case math.IsInf(x, 1):
		return []byte(`"Inf"`), nil
	case math.IsInf(x, -1):
		return []byte(`"-Inf"`), nil
	}
	text, err := json.Marshal(float64(d))
	if !bytes.ContainsAny(text, ".e") {
		text = append(text, ".0"...)
	}
	return text, err
}

// UnmarshalJSON implements [json.Unmarshaler].
func (d *Double) UnmarshalJSON(data []byte) error {
	switch string(data) {
	case `"NaN"`:
		*d = Double(math.NaN())
	case `"Inf"`, `"Infinity"`:
		*d = Double(math.Inf(1))
	case `"-Inf"`, `"-Infinity"`:
		*d = Double(math.Inf(-1))
	default:
		return json.Unmarshal(data, (*float64)(d))
	}
	return nil
}

// toJSON returns a value that package encoding/json writes as Spark reads it.
func toJSON(v reflect.Value) any {
	switch v.Kind() {
	case reflect.Pointer, reflect.Interface:
		if !v.IsNil() {
			return toJSON(v.Elem())
		}
	case reflect.Float64:
		return Double(v.Float())
	case reflect.Int:
		return min(v.Int(), math.MaxInt32) // a limit that no count on the JVM can reach anyway
	case reflect.Slice:
		items := make([]any, v.Len())
		for i := range items {
			items[i] = toJSON(v.Index(i))
		}
		return items
	}
	if !v.IsValid() {
		return nil
	}
	return v.Interface()
}

// decodeValue sets v from its JSON. The error says what v takes, in plain words.
func decodeValue(data []byte, v reflect.Value) error {
	switch v.Kind() {
	case reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		return decodeValue(data, v.Elem())
	case reflect.Float64:
		var d Double
		if d.UnmarshalJSON(data) != nil {
			return errors.New("a number")
		}
		v.SetFloat(float64(d))
		return nil
	case reflect.Slice:
		return decodeList(data, v)
	}
	switch err := json.Unmarshal(data, v.Addr().Interface()); {
	case err == nil:
		return nil
	case v.Kind() == reflect.Bool:
		return errors.New("true or false")
	case v.Kind() == reflect.String:
		return errors.New("a string")
	}
	return errors.New("a whole number in range")
}

func decodeList(data []byte, v reflect.Value) error {
	var items []json.RawMessage
	if json.Unmarshal(data, &items) != nil {
		return errors.New("a list")
	}
	v.Set(reflect.MakeSlice(v.Type(), len(items), len(items)))
	for i, item := range items {
		if err := decodeValue(item, v.Index(i)); err != nil {
			return errors.New("a list of which each is " + err.Error())
		}
	}
	return nil
}
