package pipeline

// A ParamError reports a parameter whose value a stage cannot take. Planning,
// fitting and loading all return it for the built-in stages, inside whatever
// names the place, so test for it with errors.As.
type ParamError struct {
	Field string // the field of the stage's struct, such as "NumFeatures"
	Err   error  // the cause, which names the parameter and its value
}

// Error returns the cause.
func (e *ParamError) Error() string { return e.Err.Error() }

// Unwrap returns the cause.
func (e *ParamError) Unwrap() error { return e.Err }
