package persist

import (
	"textml.example/textml/feature"
	"textml.example/textml/internal/param"
	"textml.example/textml/pipeline"
)

// icuVersion is the first version of Spark whose lower and upper are ICU's. Spark has no parameter for that, so the
// version that saved a statement stands for it.
const icuVersion = "4.0.0"

func statementCodec() Codec {
	return NewCodec(sparkFeature+"SQLTransformer", saveStatement, loadStatement)
}

// cleanerCodec saves a Cleaner as the SQLTransformer that does the same, which is what loading returns.
func cleanerCodec() Codec {
	c := statementCodec()
	c.matches = func(s pipeline.Stage) bool { _, ok := s.(*feature.Cleaner); return ok }
	c.save = func(s pipeline.Stage, w *Writer) error { return saveCleaner(s.(*feature.Cleaner), w) }
	return c
}

func saveStatement(t *feature.SQLTransformer, w *Writer) error {
	if t.ICUCase {
		w.meta.SparkVersion = icuVersion
	}
	return saveParams(w, feature.SQLTransformer{Statement: t.Statement}, false)
}

func loadStatement(r *Reader) (*feature.SQLTransformer, error) {
	t, err := loadParams[feature.SQLTransformer](r, r.inModel)
	t.ICUCase = r.meta.major() >= 4
	return &t, err
}

func saveCleaner(c *feature.Cleaner, w *Writer) error {
	named := *c
	param.NameColumns(&named, w.plan)
	statement, err := named.Statement(pipeline.NewSchema(w.plan.Inputs...))
	if err != nil {
		return err
	}
	return saveStatement(&feature.SQLTransformer{Statement: statement}, w)
}
