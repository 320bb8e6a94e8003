package persist

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"textml.example/textml/pipeline"
)

// maxFaults ends the search for faults, which a hostile model could make long.
const maxFaults = 100

// faults is several things that are wrong with one model. None of them is a list itself.
type faults []error

func (f faults) Error() string {
	lines := make([]string, len(f))
	for i, fault := range f {
		lines[i] = fault.Error()
	}
	return strings.Join(lines, "\n")
}

func (f faults) Unwrap() []error { return f }

// faultsOf returns the faults that err stands for.
func faultsOf(err error) faults {
	if list, ok := err.(faults); ok || err == nil { //nolint:errorlint // a wrapped list counts as one fault
		return list
	}
	return faults{err}
}

// add notes what err stands for, and reports whether to look for more.
func (f *faults) add(err error) bool {
	for _, fault := range faultsOf(err) {
		// Once the budget is spent, the stages that follow are not to blame for lacking it.
		if len(*f) < maxFaults && (!errors.Is(fault, ErrTooLarge) || !errors.Is(*f, ErrTooLarge)) {
			*f = append(*f, fault)
		}
	}
	return len(*f) < maxFaults && !errors.Is(err, errTooDeep)
}

// err returns nil, the only fault or the list.
func (f faults) err() error {
	switch len(f) {
	case 0:
		return nil
	case 1:
		return f[0]
	}
	return f
}

// allOf returns the faults of those errors that are not nil.
func allOf(errs ...error) error {
	var all faults
	for _, err := range errs {
		all.add(err)
	}
	return all.err()
}

// within names the place of each fault that err stands for.
func within(err error, format string, args ...any) error {
	var placed faults
	for _, fault := range faultsOf(err) {
		placed = append(placed, fmt.Errorf("%s: %w", fmt.Sprintf(format, args...), fault))
	}
	return placed.err()
}

// badParams finds the parameters that stages refuse whatever their input, such as a pattern that does not compile.
// Planning a whole model shows only the first, and needs every stage to have loaded.
func badParams(stage pipeline.Stage) error {
	stages, class := children(stage)
	if class == "" {
		_, err := stage.Plan(pipeline.OpenSchema())
		if _, ok := errors.AsType[*pipeline.ParamError](err); !ok {
			return nil
		}
		return err
	}
	var all faults
	for i, s := range stages {
		if !all.add(within(badParams(s), "stage %d (%s)", i, kindOf(s))) {
			break
		}
	}
	return all.err()
}

// withBadParams adds to the error of planning a stage the bad parameters that planning did not come to.
func withBadParams(planning error, stage pipeline.Stage) error {
	others := faultsOf(badParams(stage))
	if first, ok := errors.AsType[*pipeline.ParamError](planning); ok {
		isFirst := func(e error) bool { return strings.HasSuffix(e.Error(), first.Error()) }
		if i := slices.IndexFunc(others, isFirst); i >= 0 {
			others = slices.Delete(others, i, i+1)
		}
	}
	return allOf(planning, others.err())
}

// kindOf returns the name of a stage's type without its package, which for Spark's stages is Spark's name.
func kindOf(stage any) string {
	name, _, _ := strings.Cut(fmt.Sprintf("%T", stage), "[")
	return shortName(name)
}
