package main

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"path/filepath"

	"textml.example/textml/classification"
	"textml.example/textml/dataset"
	"textml.example/textml/feature"
	"textml.example/textml/internal/file/safefile"
	"textml.example/textml/pipeline"
)

// A logisticFit is a classifier of AG News. The peers get it as JSON.
type logisticFit struct {
	Name            string  `json:"name"`
	LabelCol        string  `json:"labelCol"`
	RegParam        float64 `json:"regParam"`
	ElasticNetParam float64 `json:"elasticNetParam"`
	Standardization bool    `json:"standardization"`
	Objective       float64 `json:"objective"` // the minimum, as textml found it

	tight, usual float64 // textml's seconds with Spark's tolerance, and with the default
}

// logisticSuite times Fit alone, on vectors in memory. Against Spark, both run
// to a tolerance of 1e-10. Against scikit-learn, both must come within 1e-6 of
// the minimum: textml with its default tolerance, the peer with its loosest.
func logisticSuite(b *bench) error {
	train, err := b.newsVectors()
	if err != nil {
		return err
	}
	fits := []logisticFit{
		{Name: "4 classes, L2 0.01", LabelCol: "label", RegParam: 0.01, Standardization: true},
		{Name: "4 classes, L2 0.3", LabelCol: "label", RegParam: 0.3, Standardization: true},
		{Name: "4 classes, L2 0.0001, unscaled", LabelCol: "label", RegParam: 0.0001},
		{Name: "2 classes, L2 0.01", LabelCol: "sports", RegParam: 0.01, Standardization: true},
		{Name: "2 classes, elastic net 0.01", LabelCol: "sports", RegParam: 0.01, ElasticNetParam: 0.5, Standardization: true},
	}
	for i := range fits {
		if err := fits[i].time(b, train); err != nil {
			return err
		}
	}
	path := filepath.Join(b.temp, "news-vectors.jsonl")
	if err := safefile.Write(path, func(w io.Writer) error { return dataset.WriteJSONLines(b.ctx, w, train) }); err != nil {
		return err
	}
	spec, err := json.Marshal(fits)
	if err != nil {
		return err
	}
	spark, err := b.pythonPeer("spark_logistic.py", path, string(spec))
	if err != nil {
		return err
	}
	scikit, err := b.pythonPeer("scikit_logistic.py", path, string(spec))
	if err != nil {
		return err
	}
	excess := math.Inf(-1)
	for _, f := range fits {
		b.compare("logistic regression, "+f.Name, "Spark", f.tight, spark[f.Name], 15)
		b.compare("logistic regression, "+f.Name, "scikit-learn", f.usual, scikit[f.Name], 1)
		excess = max(excess, f.Objective/spark[f.Name+" objective"]-1)
	}
	b.figure("objective above Spark's, worst of five fits", excess, "relative", "at most 1e-6")
	return nil
}

func (f *logisticFit) time(b *bench, train *pipeline.Frame) (err error) {
	e := &classification.LogisticRegression{
		LabelCol: f.LabelCol, RegParam: f.RegParam, ElasticNetParam: f.ElasticNetParam,
		NoStandardization: !f.Standardization, MaxIter: 500, Tol: new(1e-10),
	}
	var reached float64
	fit := func() error {
		model, err := e.Fit(b.ctx, train)
		if err == nil {
			s := model.Summary()
			reached = s.ObjectiveHistory[s.Iterations]
		}
		return err
	}
	if f.tight, err = best(5, fit); err != nil {
		return err
	}
	f.Objective, e.Tol = reached, nil
	if f.usual, err = best(5, fit); err == nil && reached > f.Objective*(1+1e-6) {
		err = fmt.Errorf("%s: the default tolerance stops at %v, above the minimum %v", f.Name, reached, f.Objective)
	}
	return err
}

// newsVectors returns the columns "label", "sports" and "features" of the first 6,000 AG News items.
func (b *bench) newsVectors() (*pipeline.Frame, error) {
	items, err := dataset.Open(shared("data/agnews/test.csv"), dataset.Header(false), dataset.Limit(6000), dataset.TextField("3"),
		dataset.Column("class", "1", pipeline.TypeFloat), dataset.Column("title", "2", pipeline.TypeString))
	if err != nil {
		return nil, err
	}
	defer items.Close()
	news, err := pipeline.Collect(b.ctx, items)
	if err != nil {
		return nil, err
	}
	titles, _ := news.Strings("title") // Open checked that the columns exist
	bodies, _ := news.Strings(items.Schema().Default())
	texts := make([]string, len(titles))
	for i := range texts {
		texts[i] = titles[i] + " " + bodies[i]
	}
	if news, err = news.With("item", pipeline.StringColumn(texts)); err != nil {
		return nil, err
	}
	model, err := pipeline.New(
		pipeline.Func("class", "label", func(class float64) (float64, error) { return class - 1, nil }),
		pipeline.Func("class", "sports", func(class float64) (float64, error) { return map[float64]float64{2: 1}[class], nil }),
		&feature.RegexTokenizer{InputCol: "item", Pattern: `\W+`}, &feature.StopWordsRemover{},
		&feature.HashingTF{NumFeatures: 20000}, &feature.IDF{}, &feature.Normalizer{OutputCol: "features"},
	).Fit(b.ctx, news)
	if err != nil {
		return nil, err
	}
	return model.Transform(b.ctx, news, "label", "sports", "features")
}
