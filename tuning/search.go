package tuning

import (
	"encoding/json"
	"fmt"
	"strings"

	"textml.example/textml/pipeline"
)

// A Setting is a value for one parameter of one of an estimator's stages.
type Setting struct {
	Stage pipeline.Stage // the estimator itself, or one of the stages in it
	Name  string         // the parameter's name in Spark, such as "regParam"
	Value any
}

// A Candidate is the settings that are tried together.
type Candidate []Setting

// String returns the settings, such as "regParam=0.1 maxIter=10".
func (c Candidate) String() string {
	words := make([]string, len(c))
	for i, s := range c {
		words[i] = fmt.Sprintf("%s=%v", s.Name, s.Value)
	}
	return strings.Join(words, " ")
}

// An Evaluator says how candidates were scored, in Spark's terms.
type Evaluator struct {
	// Class is such as "org.apache.spark.ml.evaluation.BinaryClassificationEvaluator".
	Class string
	// Params has its parameters as JSON, such as "metricName".
	Params map[string]json.RawMessage
}

// CrossValidator is the search that scores each candidate on every fold of the
// rows, fitted on the others. Spark runs it, and textml runs its model.
type CrossValidator struct {
	Estimator pipeline.Estimator
	Grid      []Candidate
	Evaluator Evaluator

	// NumFolds is by default 3.
	NumFolds int `param:"numFolds" default:"3" range:"[2,inf]"`
	// FoldCol, if set, has each row's fold. Otherwise Seed selects the folds.
	FoldCol string `param:"foldCol,optional"`
	Seed    int64  `param:"seed"`
}

// TrainValidationSplit is the search that scores each candidate on one part of
// the rows, fitted on the rest. Spark runs it, and textml runs its model.
type TrainValidationSplit struct {
	Estimator pipeline.Estimator
	Grid      []Candidate
	Evaluator Evaluator

	// TrainRatio is the share of the rows that is fitted on. Default 0.75.
	TrainRatio float64 `param:"trainRatio,training" default:"0.75" range:"(0,1]"`
	// Seed selects those rows.
	Seed int64 `param:"seed"`
}
