package sql

import "slices"

// Spark simplifies an expression before it computes it, and one simplification changes values: of two case conversions
// in a row it drops the inner one, so that lower(upper(text)) leaves "ß" as it is. Constants are computed before that.

// A known is what holds of an expression in every row. Any column of the table may be null, as that of a file may.
type known struct{ constant, neverNull bool }

// simplify works out what is known of a call, whose arguments have been simplified, and drops what Spark drops.
func (e *expr) simplify() {
	e.known = known{constant: true, neverNull: true}
	for _, arg := range e.args {
		e.constant, e.neverNull = e.constant && arg.constant, e.neverNull && arg.neverNull
	}
	switch e.op {
	case opConcatWS:
		e.neverNull = e.args[0].neverNull
	case opCoalesce:
		e.constant = e.constant || e.chosen().constant
		e.neverNull = slices.ContainsFunc(e.args, func(arg *expr) bool { return arg.neverNull })
	case opLower, opUpper:
		if inner := e.args[0].chosen(); (inner.op == opLower || inner.op == opUpper) && !inner.constant {
			e.args[0] = inner.args[0]
		}
	}
}

// chosen returns the argument that a coalesce takes in every row, or e if it is no such coalesce.
func (e *expr) chosen() *expr {
	if e.op != opCoalesce {
		return e
	}
	args := slices.DeleteFunc(slices.Clone(e.args), func(arg *expr) bool { return arg.typ == 0 })
	if len(args) == 1 || len(args) > 1 && args[0].neverNull {
		return args[0].chosen()
	}
	return e
}
