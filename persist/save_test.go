package persist_test

import (
	"errors"
	"io/fs"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"textml.example/textml/classification"
	"textml.example/textml/feature"
	"textml.example/textml/linalg"
	"textml.example/textml/persist"
	"textml.example/textml/pipeline"
)

func TestEveryStageSurvivesSaving(t *testing.T) {
	data := frameOf(generateRows(rand.New(rand.NewPCG(2, 2)), 60), "text", "topic")
	model := must(everyStage().Fit(t.Context(), data))
	for _, name := range []string{"deep/er/model", "model.zip", "a [b] %c"} {
		path := filepath.Join(t.TempDir(), name)
		require.NoError(t, persist.Save(path, model))
		loaded, err := persist.Load(path)
		require.NoError(t, err)
		requireRecords(t, transform(t, model, data), transform(t, loaded, data), 0)
		assert.Equal(t, must(persist.Describe(model)), must(persist.Describe(loaded)))
	}
	unfitted := saved(t, everyStage())
	assert.Equal(t, must(persist.Describe(everyStage())), must(persist.Describe(must(persist.LoadStage[*pipeline.Pipeline](unfitted)))))
	_, err := persist.Load(unfitted)
	assert.ErrorContains(t, err, "unfitted Pipeline")
}

// Each field is set, so one that a codec forgets comes back different.
func TestEveryParameterSurvivesSaving(t *testing.T) {
	const in, out = "in", "out"
	for _, stage := range []pipeline.Stage{
		&feature.RegexTokenizer{InputCol: in, OutputCol: out, Pattern: "(?:)", MatchTokens: true, KeepEmpty: true, KeepCase: true, TimeLimit: 5},
		&feature.RegexTokenizer{InputCol: in, OutputCol: out, Pattern: "<&>", MinTokenLength: 3},
		&feature.StopWordsRemover{InputCol: in, OutputCol: out, StopWords: []string{}, CaseSensitive: true, Locale: "tr"},
		&feature.StopWordsRemover{InputCols: []string{"a", "b"}, OutputCols: []string{"c", "d"}, StopWords: []string{""}, Locale: "de"},
		&feature.NGram{InputCol: in, OutputCol: out, N: 4},
		&feature.HashingTF{InputCol: in, OutputCol: out, NumFeatures: math.MaxInt32, Binary: true, LegacyHash: true},
		&feature.IDF{InputCol: in, OutputCol: out, MinDocFreq: 3},
		&feature.Normalizer{InputCol: in, OutputCol: out, P: math.Inf(1)},
		&feature.CountVectorizer{InputCol: in, OutputCol: out, VocabSize: 7, MinDF: 0.1, MaxDF: math.Inf(1), MinTF: 3, Binary: true},
		&feature.VectorAssembler{InputCols: []string{"a", "b"}, OutputCol: out, HandleInvalid: feature.InvalidKeep},
		&feature.StringIndexer{InputCols: []string{in}, OutputCols: []string{out}, StringOrderType: feature.AlphabetAsc, HandleInvalid: feature.InvalidSkip},
		&feature.IndexToString{InputCol: in, OutputCol: out, Labels: []string{"x"}},
		&feature.UnicodeTokenizer{InputCol: in, OutputCol: out, Locale: "tr"},
		&feature.Stemmer{InputCol: in, OutputCol: out, Language: "german"},
		&feature.Word2Vec{
			InputCol: in, OutputCol: out, VectorSize: 2, WindowSize: 3, MinCount: 4, MaxIter: 5, StepSize: 0.5,
			Seed: math.MinInt64 + 1, MaxSentenceLength: 6, NumPartitions: 7, Negative: 8, Sample: 0.25,
		},
		&classification.LogisticRegression{
			FeaturesCol: in, LabelCol: "y", WeightCol: "w", NoRawPrediction: true, ProbabilityCol: "p", PredictionCol: out,
			Family: classification.Binomial, RegParam: 2, ElasticNetParam: 0.5, NoStandardization: true, NoIntercept: true,
			MaxIter: 1, Tol: new(0.0), Threshold: new(0.0),
		},
		&classification.LogisticRegression{
			FeaturesCol: in, LabelCol: "y", RawPredictionCol: "r", NoProbability: true, NoPrediction: true,
			Family: classification.Multinomial, MaxIter: 3, Tol: new(0.5), Thresholds: []float64{1, 2, 0},
		},
	} {
		loaded, err := persist.LoadStage[pipeline.Stage](saved(t, stage))
		require.NoError(t, err)
		assert.Equal(t, stage, loaded)
	}
}

func TestSavingNamesEveryColumn(t *testing.T) {
	data := frameOf([]record{{"tokens": "taken", "body": "a b"}}, "body", "tokens")
	model := must(pipeline.New(&feature.Tokenizer{}).Fit(t.Context(), data))
	assert.Equal(t, "body", must(must(persist.Load(saved(t, model))).TextColumn()))

	absent := must(feature.NewStringIndexerModel(feature.StringIndexer{InputCol: "topic"}, nil))
	loaded := must(persist.Load(saved(t, model.Append(absent), persist.InputSchema(data.Schema()))))
	assert.Equal(t, &feature.Tokenizer{InputCol: "body", OutputCol: "tokens_2"}, loaded.Stages()[0])
	assert.Equal(t, "topic", loaded.Stages()[1].(*feature.StringIndexerModel).Params().InputCol)
}

func TestOverwriting(t *testing.T) {
	for _, name := range []string{"model", "model.zip"} {
		dir := t.TempDir()
		path := filepath.Join(dir, name)
		n := func() int { return must(persist.LoadStage[*feature.NGram](path)).N }
		require.NoError(t, persist.Save(path, &feature.NGram{N: 1}))
		assert.ErrorIs(t, persist.CheckPath(path), fs.ErrExist)
		assert.ErrorIs(t, persist.Save(path, &feature.NGram{N: 2}), fs.ErrExist)
		assert.Error(t, persist.Save(path, &feature.NGram{N: -1}, persist.Overwrite()))

		// A file name that is too long fails when part of the model has been written.
		halfway := persist.NewCodec("test.Halfway", func(_ *feature.Tokenizer, w *persist.Writer) error {
			w.SetData(strings.Repeat("x", 1<<16), nil)
			return nil
		}, func(*persist.Reader) (*feature.Tokenizer, error) { return nil, errors.ErrUnsupported })
		assert.Error(t, persist.Save(path, &feature.Tokenizer{}, persist.Overwrite(), persist.Codecs(halfway)))
		assert.Equal(t, 1, n())

		require.NoError(t, persist.Save(path, &feature.NGram{N: 3}, persist.Overwrite()))
		assert.Equal(t, 3, n())
		assert.Len(t, must(os.ReadDir(dir)), 1, "nothing is left beside the model")
	}
}

func TestOnlyModelsAreOverwritten(t *testing.T) {
	withNotes := saved(t, &feature.NGram{})
	parent := filepath.Dir(saved(t, &feature.NGram{}))
	lookalike, files := t.TempDir(), t.TempDir()
	require.NoError(t, os.Mkdir(filepath.Join(lookalike, "metadata"), 0o700))
	notes := []string{filepath.Join(withNotes, "notes"), filepath.Join(lookalike, "metadata", "part-0"), filepath.Join(files, "a"), filepath.Join(files, "a.zip")}
	for _, name := range notes {
		require.NoError(t, os.WriteFile(name, []byte("{}"), 0o600))
	}
	for _, path := range []string{withNotes, parent, lookalike, files, notes[2], notes[3]} {
		assert.ErrorIs(t, persist.Save(path, &feature.NGram{}, persist.Overwrite()), fs.ErrExist, path)
	}
	for _, name := range notes {
		assert.Equal(t, "{}", string(must(os.ReadFile(name))))
	}
	assert.NoError(t, persist.Save(t.TempDir(), &feature.NGram{}), "an empty folder is free")
}

func TestOverwritingFollowsALink(t *testing.T) {
	target, link := saved(t, &feature.NGram{N: 1}), filepath.Join(t.TempDir(), "current")
	if err := os.Symlink(target, link); err != nil {
		t.Skip(err)
	}
	require.NoError(t, persist.Save(link, &feature.NGram{N: 3}, persist.Overwrite()))
	assert.Equal(t, 3, must(persist.LoadStage[*feature.NGram](target)).N)
}

// A suffix is a user's stage that appends Text.
type suffix struct{ Text string }

func (s *suffix) function() pipeline.Transformer {
	return pipeline.Func("", "", func(text string) (string, error) { return text + s.Text, nil })
}

func (s *suffix) Plan(in pipeline.Schema) (pipeline.Plan, error) { return s.function().Plan(in) }

func (s *suffix) NewKernel(p pipeline.Plan) (pipeline.Kernel, error) {
	return s.function().NewKernel(p)
}

func TestUsersStages(t *testing.T) {
	model := pipeline.NewModel(&suffix{"!"}, &feature.Tokenizer{})
	assert.ErrorContains(t, persist.Save(t.TempDir(), model), "stage 0: no codec for a *persist_test.suffix")
	assert.ErrorContains(t, persist.Save(t.TempDir(), model, persist.Codecs(persist.Codec{})), "lacks a class name")

	withData := persist.NewCodec("com.example.Suffix", func(s *suffix, w *persist.Writer) error {
		w.SetParam("file", w.Plan().Outputs[0].Name)
		w.SetData("output", []byte(s.Text))
		return nil
	}, func(r *persist.Reader) (*suffix, error) {
		var name string
		if err := r.Param("file", &name); err != nil {
			return nil, err
		}
		text, err := r.Data(name)
		return &suffix{string(text)}, err
	})
	for _, codec := range []persist.Codec{withData, persist.StructCodec[suffix]("com.example.Suffix"), persist.InstanceCodec("com.example.Suffix", &suffix{"!"})} {
		dir := saved(t, model, persist.Codecs(codec))
		loaded, err := persist.Load(dir, persist.Codecs(codec))
		require.NoError(t, err)
		assert.Equal(t, []string{"a!"}, must(must(loaded.TransformText(t.Context(), "A")).Tokens("tokens")))
		_, err = persist.Load(dir)
		assert.ErrorContains(t, err, `"com.example.Suffix"`)
	}

	files := inMemory(t, saved(t, model, persist.Codecs(withData)))
	edit(t, files, "0_Suffix", `"output"`, `"../metadata/part-00000"`)
	_, err := persist.LoadFS(files, ".", persist.Codecs(withData))
	assert.ErrorContains(t, err, "no name for a data file")
}

func TestAStructStandsInForAClassOfSpark(t *testing.T) {
	codec := persist.Codecs(persist.StructCodec[suffix]("my.Suffix"))
	load := func(params string) (*suffix, error) {
		meta := `{"class":"my.Suffix","sparkVersion":"4.0.0","uid":"u","paramMap":{` + params + `},"defaultParamMap":{"text":"?","other":1}}`
		return persist.LoadStageFS[*suffix](fstest.MapFS{"metadata/part-00000": {Data: []byte(meta)}}, ".", codec)
	}
	assert.Equal(t, "?", must(load("")).Text)
	assert.Equal(t, "!", must(load(`"text":"!"`)).Text)
	_, err := load(`"other":2`)
	assert.ErrorContains(t, err, `"other"`)
}

func TestSavedModelReadsTheColumnItWasFittedOn(t *testing.T) {
	vectors := must(pipeline.NewColumn(linalg.NewDense([]float64{1, 0}), linalg.NewDense([]float64{0, 1})))
	for _, name := range []string{"features", "embedding"} {
		// The default column is the last: the label, which the classifier passes over.
		schema := pipeline.NewSchema(pipeline.Field{Name: name, Type: pipeline.TypeVector}, pipeline.Field{Name: "label", Type: pipeline.TypeFloat})
		data := must(pipeline.NewFrame(schema, vectors, pipeline.FloatColumn([]float64{0, 1})))
		model := must(pipeline.New(&classification.LogisticRegression{RegParam: 0.1}).Fit(t.Context(), data))
		path := filepath.Join(t.TempDir(), "model")
		require.NoError(t, persist.Save(path, model))
		assert.Equal(t, transform(t, model, data), transform(t, must(persist.Load(path)), data))
	}
}

func TestVeryLongTermsSurviveSaving(t *testing.T) {
	data := frameOf([]record{{"text": "a " + strings.Repeat("z", 1<<20)}}, "text")
	model := must(pipeline.New(
		&feature.Tokenizer{}, &feature.CountVectorizer{},
		&feature.Word2Vec{InputCol: "tokens", MinCount: 1, VectorSize: 2}, &feature.StringIndexer{InputCol: "text"},
	).Fit(t.Context(), data))
	path := filepath.Join(t.TempDir(), "model")
	require.NoError(t, persist.Save(path, model))
	assert.Equal(t, transform(t, model, data), transform(t, must(persist.Load(path)), data))
}
