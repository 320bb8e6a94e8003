package param

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"textml.example/textml/internal/nilcheck"
)

// Check returns a *pipeline.ParamError for the first parameter that is outside
// its range or its choices, and ErrNilStage for a nil pointer.
func Check(stage any) error {
	if nilcheck.IsNil(stage) {
		return ErrNilStage
	}
	for _, r := range tableOf(stage) {
		if err := r.check(); err != nil {
			return err
		}
	}
	return nil
}

func (r *row) check() error {
	v := reflect.Indirect(r.resolved())
	if !v.IsValid() || r.value.IsZero() && (r.saysZero() || r.is("optional")) {
		return nil
	}
	if r.saysZero() {
		v = r.value
	}
	if choices := r.choices(); len(choices) > 0 && !slices.Contains(choices, v.String()) {
		return Errorf(r.field, "%s is %.80q, not %s", r.field, v.String(), either(choices))
	}
	text, ok := r.tag.Lookup("range")
	if !ok {
		return nil
	}
	allowed := parseInterval(text)
	if !r.isList() {
		return r.checkNumber(v, allowed)
	}
	for _, item := range v.Seq2() {
		if err := r.checkNumber(item, allowed); err != nil {
			return err
		}
	}
	return nil
}

func (r *row) choices() []string { return strings.Fields(r.tag.Get("oneof")) }

func either(choices []string) string {
	last := len(choices) - 1
	if last == 0 {
		return choices[0]
	}
	return strings.Join(choices[:last], ", ") + " or " + choices[last]
}

func (r *row) checkNumber(v reflect.Value, allowed interval) error {
	switch {
	case allowed.has(v.Convert(reflect.TypeFor[float64]()).Float()):
		return nil
	case len(r.field) == 1: // "N -1" would read as a sum
		return Errorf(r.field, "%s is %v, and must be %v", r.field, v, allowed)
	}
	return Errorf(r.field, "%s %v is not %v", r.field, v, allowed)
}

// An interval is a range of numbers. It never has NaN.
type interval struct {
	low, high         float64
	openLow, openHigh bool
}

// parseInterval reads a tag such as "[0,inf)".
func parseInterval(text string) interval {
	i := interval{openLow: strings.HasPrefix(text, "("), openHigh: strings.HasSuffix(text, ")")}
	if _, err := fmt.Sscanf(strings.Trim(text, "[]()"), "%g,%g", &i.low, &i.high); err != nil {
		panic(fmt.Sprintf("param: a tag has the range %q: %v", text, err))
	}
	return i
}

func (i interval) has(x float64) bool {
	return (x > i.low || x == i.low && !i.openLow) && (x < i.high || x == i.high && !i.openHigh)
}

func (i interval) String() string {
	low, high := strconv.FormatFloat(i.low, 'f', -1, 64), strconv.FormatFloat(i.high, 'f', -1, 64)
	from, to := "at least "+low, "at most "+high
	if i.openLow {
		from = "above " + low
	}
	if i.openHigh {
		to = "below " + high
	}
	switch {
	case math.IsInf(i.low, 0):
		return "a number"
	case math.IsInf(i.high, 0) && i.openHigh:
		return "finite and " + from
	case math.IsInf(i.high, 0):
		return from
	case !i.openLow && !i.openHigh:
		return "between " + low + " and " + high
	}
	return from + " and " + to
}
