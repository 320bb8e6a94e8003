package main

import (
	"fmt"
	"math"
	"path/filepath"

	"textml.example/textml/classification"
	"textml.example/textml/dataset"
	"textml.example/textml/feature"
	"textml.example/textml/pipeline"
)

const aboutLogistic = `Fitting alone, on 6,000 TF-IDF vectors of AG News in memory, the best of three. Every side must
come within 1e-6 of the same minimum. textml has its default tolerance. Spark is warm and stops at the first iteration
that is near enough. scikit-learn gets its fastest solver and the loosest tolerance that serves. It has no row for the
elastic net, where its only solver does not converge.`

const logisticRounds = 3

// A logisticFit is a classifier of AG News. The peers get it as JSON.
type logisticFit struct {
	Name            string  `json:"name"`
	LabelCol        string  `json:"labelCol"`
	RegParam        float64 `json:"regParam"`
	ElasticNetParam float64 `json:"elasticNetParam"`
	Standardization bool    `json:"standardization"`
	Objective       float64 `json:"objective"` // the minimum, as textml found it

	seconds float64
}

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
		{Name: "2 classes, elastic net 0.01", LabelCol: "sports", RegParam: 0.01, ElasticNetParam: 0.5,
			Standardization: true},
	}
	if b.quick {
		fits = fits[3:]
	}
	for i := range fits {
		if err := fits[i].time(b, train); err != nil {
			return err
		}
	}
	path := filepath.Join(b.temp, "news-vectors.jsonl")
	if err := dataset.Save(b.ctx, path, train); err != nil {
		return err
	}
	var spark, scikit map[string]struct{ Seconds, Objective float64 }
	if err := b.sparkPeer(&spark, "local[*]", "spark_logistic.py", path, fits, b.rounds(logisticRounds)); err != nil {
		return err
	}
	if err := b.pythonPeer(&scikit, "scikit_logistic.py", path, fits, b.rounds(logisticRounds)); err != nil {
		return err
	}
	for _, f := range fits {
		if err := f.reached("Spark", spark[f.Name].Objective); err != nil {
			return err
		}
		b.compare(f.Name, "Spark", f.seconds, spark[f.Name].Seconds, 15)
		if f.ElasticNetParam == 0 {
			if err := f.reached("scikit-learn", scikit[f.Name].Objective); err != nil {
				return err
			}
			b.compare(f.Name, "scikit-learn", f.seconds, scikit[f.Name].Seconds, 1)
		}
	}
	return nil
}

// reached returns an error unless a solver stopped within 1e-6 of the minimum, on either side.
func (f *logisticFit) reached(solver string, objective float64) error {
	if math.Abs(objective-f.Objective) <= 1e-6*f.Objective {
		return nil
	}
	return fmt.Errorf("%s: %s stops at %v, and the minimum is %v", f.Name, solver, objective, f.Objective)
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
	if err := fit(); err != nil {
		return err
	}
	f.Objective, e.Tol = reached, nil
	if f.seconds, err = best(b.rounds(logisticRounds), fit); err != nil {
		return err
	}
	return f.reached("textml", reached)
}

// newsVectors returns the columns "label", "sports" and "features" of the first 6,000 AG News items.
func (b *bench) newsVectors() (*pipeline.Frame, error) {
	path, err := b.data(agNews)
	if err != nil {
		return nil, err
	}
	items, err := dataset.Open(path, dataset.Header(false), dataset.Limit(6000), dataset.TextField("3"),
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
		pipeline.Func("class", "sports", func(class float64) (float64, error) {
			return map[float64]float64{2: 1}[class], nil
		}),
		&feature.RegexTokenizer{InputCol: "item", Pattern: `\W+`}, &feature.StopWordsRemover{},
		&feature.HashingTF{NumFeatures: 20000}, &feature.IDF{}, &feature.Normalizer{OutputCol: "features"},
	).Fit(b.ctx, news)
	if err != nil {
		return nil, err
	}
	return model.Transform(b.ctx, news, "label", "sports", "features")
}
