//go:build integration

package sql_test

import (
	"bytes"
	"encoding/json"
	"flag"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"textml.example/textml/feature"
	"textml.example/textml/feature/internal/sql"
	"textml.example/textml/internal/testenv"
	"textml.example/textml/pipeline"
)

var (
	sparkSeed        = flag.Uint64("spark.seed", 1, "seed of the expressions put to Spark")
	sparkExpressions = flag.Int("spark.expressions", 600, "number of generated expressions put to Spark")
	sparkRecord      = flag.Bool("spark.record", false, "write the answers of Spark to "+recordedFile)
)

// asQuery returns the query that makes a table in Spark.
func asQuery(table *pipeline.Frame) string {
	text := func(hex any) string { return fmt.Sprintf("cast(x'%s' as string)", hex) }
	types := map[pipeline.Type]string{
		pipeline.TypeString: "string", pipeline.TypeFloat: "double", pipeline.TypeTokens: "array<string>",
	}
	rows, names := make([]string, table.Len()), table.Schema().Names()
	for i, name := range names {
		c, _ := table.Column(name)
		names[i] = sql.QuoteName(name)
		for row := range rows {
			value := "null"
			switch v := cell(c, row).(type) {
			case string:
				value = text(v)
			case float64:
				value = fmt.Sprint(v)
			case []any:
				var terms []string
				for _, term := range v {
					terms = append(terms, text(term))
				}
				value = "array(" + strings.Join(terms, ",") + ")"
			}
			rows[row] = strings.TrimPrefix(fmt.Sprintf("%s,cast(%s as %s)", rows[row], value, types[c.Type()]), ",")
		}
	}
	// A row of nulls, which is filtered out, makes every column nullable, as those of a file are.
	return fmt.Sprintf("select %[3]s from values (true,%[1]s),(false%[2]s) t(kept,%[3]s) where kept",
		strings.Join(rows, "),(true,"), strings.Repeat(",null", len(names)), strings.Join(names, ","))
}

func askSpark(t *testing.T, version string, table *pipeline.Frame, statements []string) (answers []answer) {
	questions, err := json.Marshal(map[string]any{"table": asQuery(table), "statements": statements})
	require.NoError(t, err)
	path := filepath.Join(t.TempDir(), "questions.json")
	require.NoError(t, os.WriteFile(path, questions, 0o600))
	for line := range bytes.Lines(testenv.RunPython(t, version, "testdata/oracle.py", path)) {
		var a answer
		require.NoError(t, json.Unmarshal(line, &a))
		answers = append(answers, a)
	}
	require.Len(t, answers, len(statements))
	return answers
}

// generatedStatements packs expressions that get an answer here, many to a statement.
func generatedStatements(t *testing.T, g generator, table *pipeline.Frame) (statements []string) {
	var items []string
	for range *sparkExpressions {
		item := fmt.Sprintf("%s AS c%d", g.expression(), len(items))
		if _, err := run(t.Context(), &feature.SQLTransformer{Statement: selecting(item)}, table); err == nil {
			items = append(items, item)
		}
	}
	t.Logf("%d of %d expressions get an answer", len(items), *sparkExpressions)
	require.Greater(t, len(items), *sparkExpressions*2/3)
	for some := range slices.Chunk(items, 25) {
		statements = append(statements, selecting(strings.Join(some, ",\n")))
	}
	return statements
}

// limitStatements has the case of every character, deep nesting, the longest Cleaner, and nestedCases.
func limitStatements(t *testing.T, g generator, table *pipeline.Frame) []string {
	var all []rune
	for r := rune(1); r < 0x20000; r++ {
		if r < 0x3400 || 0xA000 <= r && r < 0xAC00 || r >= 0xF900 {
			all = append(all, r)
		}
	}
	sigmas := g.some(4000, "", func() string { return g.pick("Σ¦Σ¦Σ¦a¦1¦ ¦-¦.¦'¦ʰ¦\u0345¦\u00ad¦東¦𐐀¦Ⓐ") })
	cleaner := &feature.Cleaner{
		InputCols: []string{"text", "Ti.t`lé", "words"}, Separator: "'${a}\\", StripTags: true, StripURLs: true, Lowercase: true,
	}
	for range 50 {
		odd := func() string { return g.pick(`'¦"¦\¦$1¦${a}¦__THIS__¦a¦ ¦.¦(¦\E¦%¦` + "\n¦`") }
		cleaner.Replacements = append(cleaner.Replacements, feature.Replacement{Old: odd() + odd(), New: odd()})
	}
	cleaning, err := cleaner.Statement(table.Schema())
	require.NoError(t, err)
	statements := []string{
		cleaning,
		selecting(strings.Repeat("trim(", 40) + "text" + strings.Repeat(")", 40) + " AS a"),
		selecting(fmt.Sprintf("lower(%s) AS a, upper(%[1]s) AS b", sql.QuoteString(string(all)))),
		selecting("lower(" + sql.QuoteString(sigmas) + ") AS a"),
	}
	for _, value := range slices.Sorted(maps.Keys(nestedCases)) {
		statements = append(statements, selecting(strings.ReplaceAll(value, "title", "text")+" AS a"))
	}
	return statements
}

// TestAgainstSpark holds both versions of Spark to the recorded answers, and this package to both.
func TestAgainstSpark(t *testing.T) {
	g, table, recordings := newGenerator(*sparkSeed), sample(t, sampleTexts), readRecordings(t)
	var statements []string
	for _, r := range recordings {
		statements = append(statements, r.Statement)
	}
	statements = slices.Concat(statements, limitStatements(t, g, table), generatedStatements(t, g, table))
	answers := map[string][]answer{}
	var asked sync.Mutex
	if !t.Run("ask", func(t *testing.T) {
		for _, version := range []string{testenv.Spark3, testenv.Spark4} {
			t.Run(version, func(t *testing.T) {
				t.Parallel()
				all := askSpark(t, version, table, statements)
				asked.Lock()
				defer asked.Unlock()
				answers[version] = all
			})
		}
	}) || len(answers) < 2 {
		t.SkipNow() // a failure has been reported, and stands
	}
	for version := range answers {
		for i, want := range answers[version] {
			stage := &feature.SQLTransformer{Statement: statements[i], ICUCase: version == testenv.Spark4}
			got, err := run(t.Context(), stage, table)
			assert.NoError(t, err)
			if len(got) != len(want) {
				t.Errorf("Spark %s gives %d columns, not %d, for %.5000s", version, len(want), len(got), statements[i])
			}
			for name := range want {
				if !reflect.DeepEqual(want[name], got[name]) {
					before, _, _ := strings.Cut(statements[i], " AS "+name)
					t.Errorf("Spark %s, column %s, ...%q:\n%.99v\nhere:\n%.99v",
						version, name, before[max(len(before)-300, 0):], want[name], got[name])
				}
			}
		}
	}
	var fresh bytes.Buffer
	out := json.NewEncoder(&fresh)
	out.SetEscapeHTML(false)
	for i, r := range recordings {
		if r.Spark3, r.Spark4 = answers[testenv.Spark3][i], answers[testenv.Spark4][i]; reflect.DeepEqual(r.Spark3, r.Spark4) {
			r.Spark4 = nil
		}
		require.NoError(t, out.Encode(r))
	}
	if *sparkRecord {
		require.NoError(t, os.WriteFile(recordedFile, fresh.Bytes(), 0o600))
	}
	recorded, err := os.ReadFile(recordedFile)
	require.NoError(t, err)
	assert.Equal(t, fresh.String(), string(recorded))
}
