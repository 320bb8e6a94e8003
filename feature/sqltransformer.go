package feature

import (
	"fmt"

	"textml.example/textml/feature/internal/sql"
	"textml.example/textml/internal/param"
	"textml.example/textml/pipeline"
)

// SQLTransformer adds columns that a Spark SQL statement computes from each row:
//
//	SELECT *, expression AS name, ... FROM __THIS__
//
// An expression is made of columns, literals and the functions lower, upper, trim, regexp_replace, concat, concat_ws,
// coalesce and length, and has the value that Spark gives it. Anything else is an error that names the construct (see
// docs/cleaning.md). The next stage reads the last of the new columns unless it names another.
//
// To clean text without writing SQL, use a [Cleaner].
type SQLTransformer struct {
	Statement string `param:"statement"`

	// ICUCase makes lower and upper those of Spark 4, and not of Spark 3 on Java 17. They differ on letters newer
	// than Unicode 13, and on a capital sigma next to a digit, a hyphen and the like. It is set in a stage that
	// Spark 4 saved.
	ICUCase bool `param:"icuCase,own"`
}

func (t *SQLTransformer) parse() (*sql.Statement, error) {
	if err := param.Check(t); err != nil {
		return nil, err
	}
	if t.Statement == "" {
		return nil, param.Errorf("Statement", "Statement is empty")
	}
	statement, err := sql.Parse(t.Statement)
	if err != nil {
		return nil, param.Errorf("Statement", "statement: %w", err)
	}
	return statement, nil
}

// Plan implements [pipeline.Stage].
func (t *SQLTransformer) Plan(in pipeline.Schema) (pipeline.Plan, error) {
	statement, err := t.parse()
	if err != nil {
		return pipeline.Plan{}, err
	}
	plan, err := statement.Plan(in)
	if err != nil {
		err = fmt.Errorf("statement: %w", err)
	}
	return plan, err
}

// NewKernel implements [pipeline.Transformer].
func (t *SQLTransformer) NewKernel(p pipeline.Plan) (pipeline.Kernel, error) {
	statement, err := t.parse()
	if err != nil {
		return nil, err
	}
	return statement.NewKernel(p, t.ICUCase)
}
