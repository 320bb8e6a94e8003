package feature_test

import (
	"context"
	"fmt"
	"log"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"textml.example/textml/feature"
	"textml.example/textml/internal/testenv"
	"textml.example/textml/persist"
	"textml.example/textml/pipeline"
)

func ExampleCleaner() {
	model := pipeline.NewModel(
		&feature.Cleaner{
			StripTags:    true,
			StripURLs:    true,
			Replacements: []feature.Replacement{{Old: "&amp;", New: "and"}, {Old: `\d+`, New: "number", Regexp: true}},
		},
		&feature.RegexTokenizer{},
	)
	row, err := model.TransformText(context.Background(), "<p>Tea &amp; <b>25</b> cakes</p> https://example.com/tea")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(row.Tokens("tokens"))
	// Output: [tea and number cakes] <nil>
}

func ExampleSQLTransformer() {
	model := pipeline.NewModel(&feature.SQLTransformer{
		Statement: `SELECT *, upper(trim(text)) AS loud, length(loud) AS size FROM __THIS__`,
	})
	row, err := model.TransformText(context.Background(), "  Straße ")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(row.Text("loud"))
	fmt.Println(row.Float("size"))
	// Output:
	// STRASSE <nil>
	// 7 <nil>
}

func cleanedText(t require.TestingT, c *feature.Cleaner, text string) string {
	row, err := pipeline.NewModel(c).TransformText(context.Background(), text)
	require.NoError(t, err)
	cleaned, err := row.Text("cleaned")
	require.NoError(t, err)
	return cleaned
}

func TestCleanerStripsTagsAndURLs(t *testing.T) {
	for text, want := range map[string]string{
		`a<br/>b<A title="x>y" id='>'>c</a>`:                "a b c ",
		"1 < 2 and 3 > 2, I <3 it, a<b":                     "1 < 2 and 3 > 2, I <3 it, a<b",
		"<!DOCTYPE html><?xml a?>a<!-- <b>\n -->b<!-- open": "  a b ",
		"<SCRIPT a=b>x<y</script >a<style>p{}</style>b":     " a b",
		`<script src="a"/>a<scripts>b<p class="open>c`:      " a b c",
		"see HTTP://a.example/é?b=1, (www.example.org":      "see   ( ",
		"awww.so http:// 見https://a.example/東京":             "awww.so http:// 見 東京",
	} {
		assert.Equal(t, want, cleanedText(t, &feature.Cleaner{StripTags: true, StripURLs: true}, text))
	}
}

func TestCleanerReplacesPlainTextAsItIs(t *testing.T) {
	parts := rapid.SampledFrom(strings.Fields(`a ' " \ $ $1 ${a} { } __THIS__ . ( [ * \E \Q é # - & ^`))
	text := func(t *rapid.T, least, most int) string {
		return strings.Join(rapid.SliceOfN(parts, least, most).Draw(t, "text"), "")
	}
	testenv.Check(t, func(t *rapid.T) {
		r := feature.Replacement{Old: text(t, 1, 2), New: text(t, 0, 3)}
		doc := text(t, 0, 5) + r.Old + text(t, 0, 5)
		require.Equal(t, strings.ReplaceAll(doc, r.Old, r.New), cleanedText(t, &feature.Cleaner{Replacements: []feature.Replacement{r}}, doc))
	})
}

func TestCleanerBlamesItsParameters(t *testing.T) {
	for want, c := range map[string]*feature.Cleaner{
		"not both":            {InputCol: "a", InputCols: []string{"b"}},
		"an empty name":       {InputCols: []string{"b", ""}},
		"nothing to look for": {Replacements: []feature.Replacement{{New: "a"}}},
		"unclosed group":      {Replacements: []feature.Replacement{{Old: "(", Regexp: true}}},
		"no group 1":          {Replacements: []feature.Replacement{{Old: "a", New: "$1", Regexp: true}}},
		"51 Replacements":     {Replacements: make([]feature.Replacement, 51)},
	} {
		_, err := c.Plan(pipeline.OpenSchema())
		assert.ErrorContains(t, err, want)
		assert.ErrorAs(t, err, new(*pipeline.ParamError))
	}
}

func TestSavedStatementsKeepTheirMeaning(t *testing.T) {
	path := filepath.Join(t.TempDir(), "model.zip")
	stages := []pipeline.Transformer{
		&feature.Cleaner{InputCols: []string{"a`b", "c", "c"}, Separator: "'", Lowercase: true},
		&feature.Cleaner{},
		&feature.SQLTransformer{Statement: "SELECT *, lower(c) AS d FROM __THIS__", ICUCase: true},
	}
	require.NoError(t, persist.Save(path, pipeline.NewModel(stages...)))
	model, err := persist.Load(path)
	require.NoError(t, err)
	assert.Equal(t, []pipeline.Transformer{
		&feature.SQLTransformer{Statement: "SELECT *, lower(concat_ws('\\'', `a``b`, `c`, `c`)) AS `cleaned` FROM __THIS__"},
		&feature.SQLTransformer{Statement: "SELECT *, `cleaned` AS `cleaned_2` FROM __THIS__"},
		stages[2],
	}, model.Stages())
}

func TestLaterStagesDecideTheTypeOfACopiedColumn(t *testing.T) {
	plan, err := pipeline.NewModel(
		&feature.SQLTransformer{Statement: "SELECT *, trim(text) AS t, coalesce(a, b) AS c, words AS w FROM __THIS__"},
		&feature.HashingTF{InputCol: "w"},
		&feature.VectorAssembler{InputCols: []string{"c", "tf"}},
	).Plan(pipeline.OpenSchema())
	require.NoError(t, err)
	assert.Equal(t, []pipeline.Field{
		{Name: "text", Type: pipeline.TypeString}, {Name: "a", Type: pipeline.TypeFloat},
		{Name: "b", Type: pipeline.TypeFloat}, {Name: "words", Type: pipeline.TypeTokens},
	}, plan.Inputs)
}

func TestCleaningDoesNotAllocate(t *testing.T) {
	runner, err := pipeline.NewModel(
		&feature.Cleaner{StripTags: true, StripURLs: true, Replacements: []feature.Replacement{{Old: `(\d)+`, New: "$1", Regexp: true}}},
		&feature.SQLTransformer{Statement: "SELECT *, concat_ws(' ', upper(trim(cleaned)), length(text)) AS a FROM __THIS__"},
		&feature.RegexTokenizer{}, &feature.HashingTF{OutputCol: "features"},
	).NewRunner("features")
	require.NoError(t, err)
	ctx := t.Context()
	assert.Zero(t, testing.AllocsPerRun(5, func() {
		_, err = runner.TransformText(ctx, "<p>Größe 42</p> www.example.org")
	}))
	assert.NoError(t, err)
}

// The Cleaner writes each batch over the one before, unless somebody has seen its strings.
func TestCleanedTextsMayBeKept(t *testing.T) {
	ctx, cleaner := pipeline.WithWorkers(t.Context(), 1), &feature.Cleaner{Lowercase: true}
	var texts, want, byStage, byRunner []string
	for _, letter := range "ABCDEF" {
		text := strings.Repeat(string(letter), 100_000) // two fill a batch
		texts, want = append(texts, text), append(want, strings.ToLower(text))
	}
	data, err := new(pipeline.Frame).With("text", pipeline.StringColumn(texts))
	require.NoError(t, err)
	keeper := pipeline.Func("cleaned", "n", func(s string) (float64, error) {
		byStage = append(byStage, s)
		return 0, nil
	})
	_, err = pipeline.NewModel(cleaner, keeper).Transform(ctx, data, "n")
	require.NoError(t, err)
	out, err := pipeline.NewModel(cleaner).Transform(ctx, data)
	require.NoError(t, err)
	inFrame, err := out.Strings("cleaned")
	require.NoError(t, err)
	runner, err := pipeline.NewModel(cleaner).NewRunner()
	require.NoError(t, err)
	for _, text := range texts {
		row, err := runner.TransformText(ctx, text)
		require.NoError(t, err)
		cleaned, err := row.Text("cleaned")
		require.NoError(t, err)
		byRunner = append(byRunner, cleaned)
	}
	for name, kept := range map[string][]string{"a stage": byStage, "a frame": inFrame, "a runner's user": byRunner} {
		require.True(t, slices.Equal(want, kept), "the texts that %s kept have changed", name)
	}
}
