package sql_test

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"textml.example/textml/feature"
	"textml.example/textml/feature/internal/sql"
	"textml.example/textml/internal/testenv"
	"textml.example/textml/pipeline"
)

func Example() {
	fmt.Println(sql.QuoteName("my `text`"), sql.QuoteString(`it's ${x} \d`))
	// Output: `my ``text``` 'it\'s $\u007Bx} \\d'
}

func selecting(items string) string { return "SELECT *, " + items + " FROM __THIS__" }

func TestErrorsNameTheConstruct(t *testing.T) {
	schema := sample(t, nil).Schema()
	refusals := map[string]string{
		"SELECT text FROM __THIS__":                 "does not start with *",
		"SELECT count(*) FROM __THIS__":             `the function "count"`,
		"SELECT DISTINCT * FROM __THIS__":           "DISTINCT is not",
		"SELECT /*+ x */ * FROM __THIS__":           "a hint",
		"SELECT * EXCEPT (a) FROM __THIS__":         "EXCEPT is not",
		"WITH a AS (SELECT 1) SELECT * FROM a":      "WITH is not",
		"SELECT *\nFROM __THIS__ WHERE text > ''":   "line 2, column 15: WHERE is not",
		"SELECT * FROM __THIS__ order by 1":         "ORDER BY is not",
		"SELECT * FROM __THIS__ a LEFT JOIN b":      "LEFT JOIN is not",
		"SELECT * FROM __THIS__, b":                 "JOIN",
		"SELECT * FROM __THIS__ t":                  "an alias for the table",
		"SELECT * FROM __this__":                    "a table other than",
		"SELECT * FROM (SELECT * FROM __THIS__)":    "a subquery",
		"SELECT * FROM __THIS__; DROP TABLE a":      "DROP is not",
		"SELECT * FROM __THIS__ /* /* */":           "comment is not closed",
		"SELECT *, lower(text":                      "ends where ) should follow",
		"SELECT *, 'a\\":                            "string is not closed",
		"\xff":                                      "not UTF-8",
		strings.Repeat(" ", 1<<20+1):                "longer than",
		"SELECT *, " + strings.Repeat("(", 1e5):     "nesting deeper than 200",
		"SELECT *, " + strings.Repeat("trim(", 1e5): "nesting deeper than 200",
	}
	for items, want := range map[string]string{
		"split(text, ' ') AS a":                `the function "split" is not supported; there are coalesce, concat,`,
		"CAST(score AS STRING) AS a":           `the function "CAST"`,
		"CASE WHEN text THEN 1 END AS a":       "CASE is not",
		"NOT text":                             "NOT is not",
		"text || 'a' AS a":                     "the operator ||",
		"-score AS a":                          "the operator -",
		"text RLIKE 'a' AS a":                  "RLIKE is not",
		"words[0] AS a":                        "a subscript",
		"__THIS__.text AS a":                   "a qualified name",
		"(SELECT 1) AS a":                      "a subquery",
		"x'41' AS a":                           "a literal of type X",
		"1L AS a":                              "the number 1L",
		"lower(text)":                          "without AS and a name",
		"trim(BOTH 'a' FROM text) AS a":        "BOTH is not",
		"trim('a', text) AS a":                 "trim with 2 arguments",
		"'it''s' AS a":                         "a doubled quote",
		"'${a}' AS a":                          `the variable "${a}"`,
		"'__THIS__' AS a":                      "__THIS__ in a string",
		`'\uD83D' AS a`:                        "half of a surrogate pair",
		`'\UFFFFFFFF' AS a`:                    "beyond Unicode",
		"é AS a":                               "backquotes",
		"concat(text, score) AS a":             "a number as text",
		"concat(1.50) AS a":                    "a number as text",
		"coalesce(text, 1) AS a":               "coalesce of the types float and string",
		"length(words) AS a":                   `column "words" has type tokens, not string`,
		"concat(words, NULL) AS a":             "tokens and NULL",
		"regexp_replace(text, '(', '') AS a":   "unclosed group",
		"regexp_replace(text, 'a', '$1') AS a": "no group 1",
		"body AS a":                            `no column "body"`,
		"lower(text) AS text":                  `a column "text" already`,
		"text AS user, USER AS a":              "Spark takes the name for a function",
		"text AS a, text AS A, a AS b":         "ambiguous",
	} {
		refusals[selecting(items)] = want
	}
	for statement, want := range refusals {
		_, err := (&feature.SQLTransformer{Statement: statement}).Plan(schema)
		assert.ErrorContains(t, err, want, "%.80s", statement)
	}
}

// nestedCases has conversions of case within each other, and what Spark makes of them where the title is "ß".
var nestedCases = map[string]string{
	"lower(upper(title))":                               "ß",
	"lower(upper(lower(title)))":                        "ß",
	"lower(coalesce(NULL, upper(title), NULL))":         "ß",
	"lower(coalesce(upper(concat_ws('', title)), 'x'))": "ß",
	"lower(coalesce(upper(title), 'x'))":                "ss",
	"lower(trim(upper(title)))":                         "ss",
	"lower(concat(upper(title)))":                       "ss",
	"lower(upper(concat('ß', '')))":                     "ss",
	"lower(upper(coalesce(NULL, 'ß', title)))":          "ss",
	"'ß' AS s, lower(upper(s))":                         "ss",
	"upper(title) AS u, lower(u)":                       "ss",
}

func TestSparkDropsAnInnerCaseConversion(t *testing.T) {
	for value, want := range nestedCases {
		model := pipeline.NewModel(&feature.SQLTransformer{Statement: selecting(value + " AS a")})
		row, err := model.TransformRow(t.Context(), []pipeline.Cell{pipeline.In("title", "ß")})
		require.NoError(t, err, value)
		got, err := row.Text("a")
		require.NoError(t, err, value)
		assert.Equal(t, want, got, value)
	}
}

func TestCostlyPatternsAreRefused(t *testing.T) {
	replace := func(pattern string) string { return "regexp_replace(text, r'" + pattern + "', '')" }
	for _, value := range []string{
		replace(strings.Repeat(`\X`, 100_000)),
		replace("[" + strings.Repeat("aé東", 10_000) + "]"),
		replace(strings.Repeat("a", 300_000)),
		"concat(" + strings.Repeat(replace(strings.Repeat(`\pL`, 1000))+",", 100) + "text)",
	} {
		_, err := sql.Parse(selecting(value + " AS a"))
		assert.ErrorContains(t, err, "patterns beyond 256 KiB", "%.60s", value)
	}
	_, err := sql.Parse(selecting(replace(strings.Repeat(`word\p{L}*|`, 1000)+"end") + " AS a"))
	assert.NoError(t, err)
}

func TestPlanningWithoutData(t *testing.T) {
	statement, err := sql.Parse(selecting("concat_ws(' ', Title, body, TITLE) a, length(A) n, coalesce(score, 0) s"))
	require.NoError(t, err)
	plan, err := statement.Plan(pipeline.OpenSchema())
	require.NoError(t, err)
	text, number := pipeline.TypeString, pipeline.TypeFloat
	assert.Equal(t, []pipeline.Field{{Name: "Title", Type: text}, {Name: "body", Type: text}, {Name: "score", Type: number}},
		plan.Inputs)
	assert.Equal(t, []pipeline.Field{{Name: "a", Type: text}, {Name: "n", Type: number}, {Name: "s", Type: number}},
		plan.Outputs)
}

func TestRunawayGrowthIsAnError(t *testing.T) {
	doubling, aliases := "text", "tags AS a0, text AS b0"
	for i := range 60 {
		doubling = "regexp_replace(" + doubling + ", '.+', '$0$0')"
		aliases += fmt.Sprintf(", concat(a%d, a%[1]d) AS a%d", i, i+1)
	}
	for _, items := range []string{doubling + " AS a", aliases, strings.ReplaceAll(aliases, "tags", "text")} {
		_, err := run(t.Context(), &feature.SQLTransformer{Statement: selecting(items)}, sample(t, []string{"ab"}))
		assert.ErrorContains(t, err, "64 times as long as the row")
	}
}

func TestQuotedTextComesBack(t *testing.T) {
	table := sample(t, []string{""})
	parts := rapid.SampledFrom([]string{"'", `"`, `\`, "$", "{", "}", "__THIS__", "_", "%", "\x00", "\n", "u0041", "😀", "--"})
	testenv.Check(t, func(rt *rapid.T) {
		s := strings.Join(rapid.SliceOfN(parts, 0, 8).Draw(rt, "parts"), "")
		got, err := run(t.Context(), &feature.SQLTransformer{Statement: selecting(sql.QuoteString(s) + " AS a")}, table)
		require.NoError(rt, err)
		require.Equal(rt, answer{"a": {fmt.Sprintf("%x", s)}}, got)
	})
}

func FuzzStatement(f *testing.F) {
	g := newGenerator(1)
	for range 40 {
		f.Add(selecting(g.expression() + " AS a, a b"))
	}
	table := sample(f, sampleTexts)
	f.Fuzz(func(t *testing.T, statement string) {
		stage := &feature.SQLTransformer{Statement: statement}
		_, _ = stage.Plan(pipeline.OpenSchema())
		plan, err := stage.Plan(table.Schema())
		if err != nil {
			return
		}
		got, err := run(context.Background(), stage, table)
		if err != nil {
			require.ErrorAs(t, err, new(*pipeline.RowError), "a statement that plans can fail only on a row")
			return
		}
		require.Len(t, got, len(plan.Outputs))
	})
}
