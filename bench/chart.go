package main

import (
	_ "embed"
	"html/template"
	"math"
	"strings"
)

// charted names the rows of the chart, and gives each in plain words. A bar shows the row's strongest peer.
// Where a job has several rows on real text, it is the one with the smallest lead.
var charted = []struct{ suite, name, words string }{
	{"featurize", "TF-IDF of gcide, to Parquet", "Text file to TF-IDF vectors in Parquet"},
	{"cluster", "TF-IDF of web100k, to Parquet", "TF-IDF to Parquet on a Spark cluster"},
	{"serve", "load the model", "Load a model that Spark saved"},
	{"classify", "a C4 page to its class, logistic regression", "Classify one web page"},
	{"classify", "a dense vector to its class, random forest", "Run a random forest on one vector"},
	{"search", "index gcide-articles", "Index a corpus for search"},
	{"search", "a BM25 top-10 query on gcide-articles", "Answer a keyword query"},
	{"similarity", "top 10 of all rows, gcide, 262144 features", "Ten nearest neighbours of every document"},
	{"logistic", "2 classes, L2 0.01", "Train a logistic regression"},
	{"word2vec", "hierarchical softmax, 1 epoch", "Train word vectors"},
}

//go:embed chart.svg.tmpl
var chartTemplate string

// The chart's layout, in pixels.
const (
	chartTop, barPitch  = 62, 40
	axisLeft, axisRight = 340, 700
)

type chartBar struct {
	Words, Peer, Ratio string
	Y, X, Width, End   int
	Lost               bool
}

type chartTick struct {
	X     int
	Ratio float64
}

// chart draws the charted rows that have a result, on a logarithmic scale. A loss points left from 1×.
func chart(results []result) (string, error) {
	var races []result
	least, most := 1.0, 10.0
	for _, c := range charted {
		if found := racesOf(results, c.suite, c.name); len(found) > 0 {
			r := found[0]
			r.Name = c.words
			races, least, most = append(races, r), min(least, r.ratio()), max(most, r.ratio())
		}
	}
	place := func(ratio float64) int {
		return axisLeft + int(math.Round((axisRight-axisLeft)*math.Log(ratio/least)/math.Log(most/least)))
	}
	view := struct {
		Bars           []chartBar
		Ticks          []chartTick
		Bottom, Height int
	}{Bottom: chartTop + barPitch*len(races), Height: chartTop + barPitch*len(races) + 32}
	for i, r := range races {
		from, to := place(min(r.ratio(), 1)), place(max(r.ratio(), 1))
		view.Bars = append(view.Bars, chartBar{Words: r.Name, Peer: r.Peer, Ratio: times(r.ratio()),
			Y: chartTop + barPitch*i, X: from, Width: max(to-from, 1), End: to, Lost: r.ratio() < 1})
	}
	for _, ratio := range []float64{0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50, 100, 200, 500} {
		if least <= ratio && ratio <= most {
			view.Ticks = append(view.Ticks, chartTick{place(ratio), ratio})
		}
	}
	drawing, err := template.New("chart").Parse(chartTemplate)
	if err != nil {
		return "", err
	}
	var svg strings.Builder
	err = drawing.Execute(&svg, view)
	return svg.String(), err
}
