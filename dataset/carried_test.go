package dataset_test

import (
	"bytes"
	"context"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"textml.example/textml/dataset"
	"textml.example/textml/linalg"
	"textml.example/textml/pipeline"
)

func carriedCase(name string) string { return filepath.Join("testdata", "carried", name) }

// dropper drops the rows whose text is "drop", and adds a vector column.
type dropper struct{}

func (dropper) Plan(in pipeline.Schema) (pipeline.Plan, error) {
	text, err := in.Input("text")
	return pipeline.Plan{Inputs: []pipeline.Field{text}, Outputs: []pipeline.Field{{Name: "v", Type: pipeline.TypeVector}}, DropsRows: true}, err
}

func (dropper) NewKernel(pipeline.Plan) (pipeline.Kernel, error) {
	return func(_ context.Context, b *pipeline.Batch) error {
		var vectors linalg.Builder
		for i, text := range b.In[0].Strings() {
			if vectors.Append(linalg.NewDense([]float64{1})); text == "drop" {
				b.Drop(i)
			}
		}
		matrix, err := vectors.Matrix()
		b.Out[0] = pipeline.VectorColumn(matrix)
		return err
	}, nil
}

// withoutDropped takes data through dropped rows and Collect.
func withoutDropped(t *testing.T, data pipeline.Dataset) *pipeline.Frame {
	t.Helper()
	f, err := pipeline.NewModel(dropper{}).Transform(t.Context(), data)
	require.NoError(t, err)
	return f
}

// leavesOf has the Parquet library describe each leaf of a file and its values.
func leavesOf(t *testing.T, content string) (leaves []string) {
	t.Helper()
	f, err := parquet.OpenFile(strings.NewReader(content), int64(len(content)))
	require.NoError(t, err)
	for k, path := range f.Schema().Columns() {
		leaf, _ := f.Schema().Lookup(path...)
		described := strings.Join(path, ".") + " " + leaf.Node.Type().Kind().String() + " " + leaf.Node.Type().String()
		for _, group := range f.RowGroups() {
			values := make([]parquet.Value, 100)
			n, _ := parquet.NewColumnChunkValueReader(group.ColumnChunks()[k]).ReadValues(values)
			for _, v := range values[:n] {
				described += " " + v.String()
			}
		}
		leaves = append(leaves, described)
	}
	return leaves
}

func TestCarriedParquetColumnsComeOutAsTheyWentIn(t *testing.T) {
	types, err := filepath.Glob(carriedCase("types/*.parquet"))
	require.NoError(t, err)
	for _, path := range []string{types[0], carriedCase("f16.parquet"), carriedCase("nulltag.parquet")} {
		content, err := os.ReadFile(path)
		require.NoError(t, err)
		docs := open(t, path)
		collected, err := pipeline.Collect(t.Context(), docs)
		require.NoError(t, err)
		spelled := open(t, path, dataset.Spell(docs.Schema().Names()...))
		for _, data := range []pipeline.Dataset{docs, collected, spelled} {
			saved := written(t, dataset.WriteParquet, data)
			assert.Equal(t, leavesOf(t, string(content)), leavesOf(t, saved))
			assert.Equal(t, jsonLines(t, docs), jsonLines(t, open(t, file(t, "d", saved))))
		}
	}
	assert.Contains(t, written(t, dataset.WriteParquet, open(t, types[0])), `"name":"iv","type":"interval day"`)
}

func TestCarriedColumnsKeepTheirColumnTypes(t *testing.T) {
	assert.Equal(t, []pipeline.Field{
		{Name: "i", Type: pipeline.TypeJSON}, {Name: "f", Type: pipeline.TypeFloat}, {Name: "ts", Type: pipeline.TypeJSON},
	}, open(t, carriedCase("types")).Schema().Fields()[1:4])
	assert.Equal(t, `{"text":"a b","x":1.0}`+"\n", jsonLines(t, open(t, carriedCase("f16.parquet"))))
}

func TestANumberThatStagesReadKeepsItsType(t *testing.T) {
	type row struct {
		Text  string  `parquet:"text"`
		Votes int64   `parquet:"Votes"`
		Price int64   `parquet:"price,decimal(2:18)"`
		Share float32 `parquet:"share"`
	}
	rows := []row{{"a", 1<<53 + 1, 123456789012345678, 0.5}}
	var stored bytes.Buffer
	require.NoError(t, parquet.Write(&stored, rows))
	docs := open(t, file(t, "d.parquet", stored.String()),
		dataset.NumberColumn("votes"), dataset.NumberColumn("price"), dataset.NumberColumn("share"))
	frame, err := pipeline.Collect(t.Context(), docs)
	require.NoError(t, err)
	votes, err := frame.Floats("votes")
	require.NoError(t, err)
	assert.Equal(t, []float64{1 << 53}, votes)
	copied := file(t, "copy.parquet", written(t, dataset.WriteParquet, docs))
	assert.Equal(t, `{"text":"a","votes":9007199254740993,"price":1234567890123456.78,"share":0.5}`+"\n", jsonLines(t, open(t, copied)))
}

func TestAnOrderedCategoryKeepsItsDictionary(t *testing.T) {
	docs := open(t, carriedCase("pandas.parquet"))
	saved := written(t, dataset.WriteParquet, docs, "grade")
	f, err := parquet.OpenFile(strings.NewReader(saved), int64(len(saved)))
	require.NoError(t, err)
	pages := f.RowGroups()[0].ColumnChunks()[0].Pages()
	defer pages.Close()
	page, err := pages.ReadPage()
	require.NoError(t, err)
	require.NotNil(t, page.Dictionary())
	for i, category := range []string{"low", "unused", "high"} {
		assert.Equal(t, category, page.Dictionary().Index(int32(i)).String())
	}
	assert.Equal(t, jsonLines(t, docs), jsonLines(t, open(t, file(t, "d", written(t, dataset.WriteParquet, docs)))))
}

func TestNullInACarriedList(t *testing.T) {
	docs := open(t, carriedCase("nulltag.parquet"))
	assert.Equal(t, `{"text":"a b","tags":["x",null]}`+"\n", jsonLines(t, docs))
	assert.Equal(t, "text,tags\na b,\"[\"\"x\"\",null]\"\n", written(t, writeCSV, docs))

	f, err := pipeline.Collect(t.Context(), docs)
	require.NoError(t, err)
	_, err = f.Row(0).Tokens("tags")
	assert.ErrorContains(t, err, "is null", "no program may take it for a shorter list")
	assert.ErrorContains(t, failure(t, carriedCase("nulltag.parquet"), dataset.Column("tags", "tags", pipeline.TypeTokens)), "no null")
}

func TestColumnsThatAProgramChangedAreWrittenAsChanged(t *testing.T) {
	docs, err := pipeline.Collect(t.Context(), open(t, carriedCase("types")), "dec", "d", "f")
	require.NoError(t, err)
	day, err := docs.Column("d")
	require.NoError(t, err)
	changed, err := pipeline.NewFrame(docs.Schema(),
		pipeline.JSONColumn([]string{`"none"`}), day.WithNulls([]bool{true}), pipeline.FloatColumn([]float64{0.1}))
	require.NoError(t, err)
	saved := file(t, "d", written(t, dataset.WriteParquet, changed))
	assert.Equal(t, `{"dec":"none","d":null,"f":0.1}`+"\n", jsonLines(t, open(t, saved, dataset.NoText())))
}

// partWith returns a Parquet file with a row for each value of its column x.
func partWith[T any](t *testing.T, values ...T) string {
	type row struct {
		Text string `parquet:"text"`
		X    T      `parquet:"x"`
	}
	var rows []row
	for _, x := range values {
		rows = append(rows, row{strings.Repeat("a", 1000), x})
	}
	var out bytes.Buffer
	require.NoError(t, parquet.Write(&out, rows))
	return out.String()
}

func TestDifferingPartsAreNeverRounded(t *testing.T) {
	const large = int64(1<<53 + 1)
	for want, parts := range map[string][2]string{
		"x INT64 INT(64,true) 1 9007199254740993": {partWith(t, int32(1)), partWith(t, large)},
		"x DOUBLE DOUBLE 0.5 2":                   {partWith(t, 0.5), partWith(t, int64(2))},
		"x BYTE_ARRAY JSON 0.5 9007199254740993":  {partWith(t, 0.5), partWith(t, large)},
		`x BYTE_ARRAY JSON "a" 1`:                 {partWith(t, "a"), partWith(t, int32(1))},
	} {
		docs := open(t, folder(t, "a.parquet", parts[0], "b.parquet", parts[1]))
		assert.Equal(t, []string{want}, leavesOf(t, written(t, dataset.WriteParquet, docs, "x")))
	}
	assert.Equal(t, "parent INT64 INT64 <null> 7", leavesOf(t, written(t, dataset.WriteParquet, open(t, carriedCase("typed"))))[1])

	// Open sees only the doubles.
	docs := open(t, folder(t, "a.parquet", partWith(t, slices.Repeat([]float64{0.5}, 400)...), "b.parquet", partWith(t, large)))
	assert.ErrorContains(t, dataset.WriteParquet(t.Context(), io.Discard, docs), "is 9007199254740993, which would be rounded")
	require.NoError(t, docs.ScanFields(t.Context()))
	assert.Equal(t, "9007199254740993", column(t, open(t, file(t, "d", written(t, dataset.WriteParquet, docs))), "x")[400])
}

func TestJSONNumbersAreNeverRounded(t *testing.T) {
	for number, typ := range map[string]string{
		"0.1": "DOUBLE", "0.10000000000000001": "DOUBLE", "1.50e300": "DOUBLE", "-0.0": "DOUBLE", "5e-324": "DOUBLE",
		"1}\n" + `{"text":"b","x":"NaN"`: "DOUBLE",
		"12345678901234567890.12":        "JSON", "1e-400": "JSON", "1e400": "JSON", "18446744073709551616": "JSON",
	} {
		docs := open(t, file(t, "d.jsonl", `{"text":"a","x":`+number+"}"))
		assert.Equal(t, typ, strings.Fields(leavesOf(t, written(t, dataset.WriteParquet, docs, "x"))[0])[2], number)
	}
}

// The runtime's println goes past os.Stderr, so another process has to do the reading.
func TestPaddedPagesAreReadInSilence(t *testing.T) {
	if os.Getenv("TEXTML_TEST_CHILD") != "" {
		texts := column(t, open(t, carriedCase("fastparquet.parquet")), "text")
		assert.Equal(t, []string{"doc 0", "doc 1"}, texts[:2])
		assert.Len(t, texts, 1979)
		return
	}
	child := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$")
	var stderr strings.Builder
	child.Env, child.Stderr = append(os.Environ(), "TEXTML_TEST_CHILD=1"), &stderr
	out, err := child.Output()
	require.NoError(t, err, "%s", out)
	assert.Empty(t, stderr.String())
}

// FuzzParquetCopy checks that whatever can be read can be written, and then reads the same.
func FuzzParquetCopy(f *testing.F) {
	for _, pattern := range []string{"*/*.parquet", "f16.parquet", "nulltag.parquet", "pandas.parquet"} {
		paths, err := filepath.Glob(carriedCase(pattern))
		require.NoError(f, err)
		for _, path := range paths {
			content, err := os.ReadFile(path)
			require.NoError(f, err)
			f.Add(content)
		}
	}
	f.Fuzz(func(t *testing.T, content []byte) {
		opts := options{dataset.As(dataset.Parquet), dataset.NoText(), dataset.Limit(1000), dataset.MaxRecordBytes(1 << 16)}
		docs, err := dataset.OpenReader(bytes.NewReader(content), opts...)
		var want bytes.Buffer
		if err != nil || len(docs.Schema().Names()) == 0 || dataset.WriteJSONLines(t.Context(), &want, docs) != nil {
			return
		}
		copied, err := dataset.OpenReader(strings.NewReader(written(t, dataset.WriteParquet, docs)), opts...)
		require.NoError(t, err)
		assert.Equal(t, want.String(), jsonLines(t, copied))
	})
}
