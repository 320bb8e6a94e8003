package feature

import (
	"textml.example/textml/pipeline"
)

// Tokenizer lowercases text and splits it at each ASCII white space character.
// As in Spark, two spaces in a row give an empty token, and so does an empty
// text; [RegexTokenizer] gives none.
type Tokenizer struct {
	InputCol  string `param:"inputCol,input"`   // a string column
	OutputCol string `param:"outputCol,output"` // default "tokens"
}

func (t *Tokenizer) regex() *RegexTokenizer {
	if t == nil {
		return nil
	}
	return &RegexTokenizer{InputCol: t.InputCol, OutputCol: t.OutputCol, Pattern: `\s`, KeepEmpty: true}
}

// Plan implements [pipeline.Stage].
func (t *Tokenizer) Plan(in pipeline.Schema) (pipeline.Plan, error) { return t.regex().Plan(in) }

// NewKernel implements [pipeline.Transformer].
func (t *Tokenizer) NewKernel(p pipeline.Plan) (pipeline.Kernel, error) {
	return t.regex().NewKernel(p)
}
