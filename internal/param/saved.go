package param

import (
	"encoding/json"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"

	"textml.example/textml/pipeline"
)

// NameColumns fills in the names of a stage's columns from its plan.
func NameColumns(stage any, plan pipeline.Plan) {
	table := tableOf(stage)
	for side, fields := range map[string][]pipeline.Field{"input": plan.Inputs, "output": plan.Outputs} {
		for _, r := range table {
			switch {
			case !r.is(side) || r.saysZero() || !r.inUse(table):
			case r.isList():
				names := make([]string, len(fields))
				for i, f := range fields {
					names[i] = f.Name
				}
				r.value.Set(reflect.ValueOf(names))
			case len(fields) > 0:
				r.value.SetString(fields[0].Name)
				fields = fields[1:]
			}
		}
	}
}

// inUse is false for an empty list of columns, and for a single column where
// the stage has a list in its place.
func (r *row) inUse(table []row) bool {
	switch {
	case !r.isColumn():
		return true
	case r.isList():
		return r.value.Len() > 0
	}
	return !slices.ContainsFunc(table, func(list row) bool { return list.name == r.name+"s" && list.value.Len() > 0 })
}

func (r *row) isSaved(table []row) bool {
	switch {
	case !r.inUse(table):
		return false
	case r.isList():
		return r.value.Len() > 0 || r.is("keepempty") && !r.value.IsNil()
	}
	return !r.value.IsZero() || !r.is("optional") && !r.is("explicit") && !r.is("own")
}

// Encode returns a stage's parameters as JSON, with the defaults spelled out.
// fitted says that they belong to a model. Those in own are the ones that Spark
// lacks and can do without. One that would change a fit to come is not among
// them, so that Spark refuses it and does not train something else.
func Encode(stage any, fitted bool) (spark, own map[string]json.RawMessage) {
	spark, own = map[string]json.RawMessage{}, map[string]json.RawMessage{}
	table := tableOf(stage)
	for _, r := range table {
		if !r.isSaved(table) {
			continue
		}
		value := toJSON(r.resolved())
		if r.is("negated") {
			value = !r.value.Bool()
		}
		to := spark
		if r.is("own") && (fitted || !r.is("training")) {
			to = own
		}
		to[r.name], _ = json.Marshal(value) // every kind of field has JSON
	}
	return spark, own
}

// A Source gives the saved value of a parameter, or nil. Unless explicit is
// true, that may be a default which was saved with the stage.
type Source func(name string, explicit bool) json.RawMessage

// Decode sets the parameters of a zero stage. It asks only for those that it honours.
func Decode(stage any, fitted bool, source Source) error {
	table := tableOf(stage)
	for _, lists := range []bool{true, false} { // a list of columns decides whether the single one counts
		for _, r := range table {
			if r.isList() != lists || !lists && !r.inUse(table) {
				continue
			}
			data := source(r.name, r.is("explicit"))
			if data == nil && r.isColumn() && !lists {
				r.value.SetString(r.tag.Get("default"))
			} else if data != nil {
				if err := r.decode(data, fitted); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

func (r *row) decode(data json.RawMessage, fitted bool) error {
	if string(data) == "null" {
		return Errorf(r.field, "parameter %s is null", r.name)
	}
	v := reflect.New(r.value.Type()).Elem()
	if err := decodeValue(data, v); err != nil {
		return Errorf(r.field, "parameter %s is %.60s, not %v", r.name, data, err)
	}
	if i := slices.IndexFunc(r.choices(), func(c string) bool { return strings.EqualFold(c, v.String()) }); i >= 0 {
		v.SetString(r.choices()[i])
	}
	zero, hasZero := r.tag.Lookup("zero")
	_, hasDefault := r.tag.Lookup("default")
	switch {
	case r.is("negated"):
		v.SetBool(!v.Bool())
	case r.unless.IsValid():
		r.unless.SetBool(v.IsZero())
	case !v.IsZero() || !hasDefault || r.isColumn() || r.is("own") || fitted && r.is("training"):
	case hasZero:
		v = r.parse(zero)
	default:
		return Errorf(r.field, "cannot honour the parameter %s with the value %s", r.name, data)
	}
	r.value.Set(v)
	return nil
}

// Set gives a stage's parameter, by its name in Spark, a value that means what
// it would in Spark. A value that the stage cannot take changes nothing.
func Set(stage any, name string, value any) error {
	if !slices.Contains(Names(stage), name) {
		return Errorf(name, "no parameter %.80q; there are %s", name, strings.Join(Names(stage), ", "))
	}
	data, err := marshalValue(value)
	if err != nil {
		return Errorf(name, "parameter %s: %w", name, err)
	}
	target := reflect.ValueOf(stage).Elem()
	changed := reflect.New(target.Type())
	changed.Elem().Set(target)
	for _, r := range tableOf(changed.Interface()) {
		if r.name != name {
			continue
		}
		if err := r.decode(data, false); err != nil {
			return err
		}
		if err := r.check(); err != nil {
			return err
		}
	}
	target.Set(changed.Elem())
	return nil
}

func marshalValue(value any) ([]byte, error) {
	data, err := json.Marshal(value)
	if err != nil { // a number that is not finite, perhaps
		return json.Marshal(toJSON(reflect.ValueOf(value)))
	}
	return data, nil
}

// EncodeValue returns the JSON that Spark takes for a value of a stage's
// parameter, such as 1.0 for the 1 of a Double.
func EncodeValue(stage any, name string, value any) ([]byte, error) {
	data, err := marshalValue(value)
	for _, r := range tableOf(stage) {
		if v := reflect.New(r.value.Type()).Elem(); r.name == name && decodeValue(data, v) == nil {
			return json.Marshal(toJSON(v))
		}
	}
	return data, err
}

// Marshal returns all of a stage's parameters as one JSON object, for files of
// our own. Two stages that differ only in which defaults they spell out, other
// than those of optional parameters, give the same bytes.
func Marshal(stage any) []byte {
	all, own := Encode(stage, true)
	maps.Copy(all, own)
	data, _ := json.Marshal(all) // the values are JSON already
	return data
}

// Unmarshal sets the parameters of a zero stage from what Marshal returned.
func Unmarshal(data []byte, stage any) error {
	var all map[string]json.RawMessage
	if err := json.Unmarshal(data, &all); err != nil {
		return fmt.Errorf("the parameters are damaged: %w", err)
	}
	err := Decode(stage, true, func(name string, _ bool) json.RawMessage {
		defer delete(all, name)
		return all[name]
	})
	if err == nil {
		err = Unknown(slices.Collect(maps.Keys(all)))
	}
	return err
}

// Unknown returns the error for saved parameters that no stage asked for, if there are any.
func Unknown(names []string) error {
	if len(names) == 0 {
		return nil
	}
	slices.Sort(names)
	return Errorf(names[0], "cannot honour the parameter %.200s", strings.Join(names, ", "))
}
