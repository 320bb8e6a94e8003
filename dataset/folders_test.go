package dataset_test

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"textml.example/textml/dataset"
	"textml.example/textml/pipeline"
)

// named writes a folder of JSON files, each of which has its own name as its text.
func named(t testing.TB, names ...string) string {
	var files []string
	for _, name := range names {
		files = append(files, name, fmt.Sprintf("{\"text\":%q}\n", name))
	}
	return folder(t, files...)
}

func TestWhatIsLeftOutOfAFolder(t *testing.T) {
	dir := named(t, "a.json", "_b.json", "c.json._COPYING_", ".d.json", "_SUCCESS", "_committed_12", "k=1_$folder$",
		"_temporary/0/e.json", ".spark-staging/f.json", "_old/g.json", "s/h.json", "s/_i.json", "_k=1/j.json")
	for pattern, want := range map[string][]string{
		"":          {"_k=1/j.json", "a.json", "s/h.json"},
		"*":         {"_k=1/j.json", "a.json", "s/h.json"},
		"*/*":       {"_k=1/j.json", "s/h.json"},
		"{s,a}*":    {"a.json", "s/h.json"},
		"_*.json":   {"_b.json"},
		"_b.json":   {"_b.json"},
		"_old":      {"_old/g.json"},
		"_old/*":    {"_old/g.json"},
		"c.json.*_": nil,
	} {
		if want == nil {
			assert.ErrorIs(t, failure(t, filepath.Join(dir, pattern)), os.ErrNotExist)
			continue
		}
		assert.Equal(t, want, column(t, open(t, filepath.Join(dir, pattern)), ""), pattern)
	}

	var byShell []string
	for _, name := range []string{"_SUCCESS", "_temporary", "_temporary/0", "a.json", "c.json._COPYING_"} {
		byShell = append(byShell, filepath.Join(dir, name))
	}
	docs, err := dataset.OpenAll(byShell)
	require.NoError(t, err)
	assert.Equal(t, []string{"a.json"}, column(t, docs, ""))

	notes := folder(t, "_index.md", "a", "b.md", "b", "_meta.json", "{}", "_temporary/c.md", "c", "d.md._COPYING_", "d")
	assert.Equal(t, []string{"a", "b"}, column(t, open(t, notes), ""))
}

func TestAFolderOfHiddenRecordsIsNotTakenForEmpty(t *testing.T) {
	assert.ErrorContains(t, failure(t, named(t, "_export.jsonl")), "an underscore hides, such as _export.jsonl")
	assert.Empty(t, jsonLines(t, open(t, named(t, "_SUCCESS", "_temporary/0/a.json"))))
}

func TestARecordThatLooksLikeAWrapperKeepsItsFields(t *testing.T) {
	dir := folder(t, "1.json", `{"id":1,"replies":[{"text":"r","by":"x"}]}`, "2.json", `{"id":2,"text":"t"}`)
	assert.Equal(t, `{"id":2,"replies":null,"text":"t"}`+"\n", jsonLines(t, open(t, dir)))
}

func TestPartNames(t *testing.T) {
	for name, rows := range map[string]int{
		"000000_0": 2, "000012_1_copy_3": 2, "000000_0.gz": 2, "20240102_030405_00006_ab1cd_0f8e-11": 2,
		"5c4d-9e1f_1234_data.0.": 2, "123456_7.txt": 1, "2024_1": 1,
	} {
		assert.Len(t, column(t, open(t, folder(t, name, "a\nb\n")), ""), rows, name)
	}
}

func TestPartitionColumns(t *testing.T) {
	for _, c := range []struct{ values, want string }{
		{"007 +5 -0 __HIVE_DEFAULT_PARTITION__", "7 5 0 null"},
		{"1 3000000000 99999999999999999999 1e3", "1 3000000000 99999999999999999999 1000"},
		{"1 1.50 2d NaN -Infinity", `1.0 1.5 2.0 "NaN" "-Infinity"`},
		{"1.5 3000000000", `"1.5" "3000000000"`},
		{"007 x true", `"007" "x" "true"`},
		{"2024-01-02 2024-01-02%2003%3A04%3A05.5", `"2024-01-02T00:00:00" "2024-01-02T03:04:05.5"`},
		{"2024-01-02", `"2024-01-02"`},
		{"a%2Fb%3D a+b 100% %zz a=b %2531 Z%C3%BCrich %E9", `"a/b=" "a+b" "100%" "%zz" "a=b" "%31" "Zürich" "é"`},
		{"__HIVE_DEFAULT_PARTITION__", "null"},
	} {
		fsys, want := fstest.MapFS{}, ""
		for i, value := range strings.Fields(c.values) {
			fsys[fmt.Sprintf("%d/k%%20k=%s/part-00000", i, value)] = &fstest.MapFile{Data: []byte("a\n")}
			want += `{"text":"a","k k":` + strings.Fields(c.want)[i] + "}\n"
		}
		docs, err := dataset.OpenFS(fsys, ".")
		require.NoError(t, err)
		assert.Equal(t, want, jsonLines(t, docs), c.values)
	}
}

func TestPartitionColumnsServeEveryFormat(t *testing.T) {
	label := dataset.Column("label", "Year", pipeline.TypeFloat)
	for name, content := range map[string]string{
		"d.jsonl": `{"text":"a"}`, "d.csv": "text\na\n", "part-00000": "a\n", "d.txt": "a",
		"d.json":      `{"text":{"0":"a"}}`,
		"d.parquet":   written(t, dataset.WriteParquet, dataset.FromStrings([]string{"a"})),
		"clash.jsonl": `{"YEAR":"old","text":"a"}`, "clash.csv": "year,text\nold,a\n",
	} {
		docs := open(t, folder(t, "year=1/"+name, content, "year=2/"+name, content), label)
		got, err := pipeline.Collect(t.Context(), docs, "text", "label", "year")
		require.NoError(t, err, name)
		assert.Equal(t, []string{"1", "2"}, column(t, got, "year"), name)
		assert.Contains(t, jsonLines(t, got), `"label":2.0`, name)
		assert.NotContains(t, jsonLines(t, docs), "old", name)
	}
	bare := folder(t, "zip=007/d.csv", "1,a b\n2,c d\n")
	docs := open(t, bare, dataset.TextField("2"), dataset.Column("code", "zip", pipeline.TypeString))
	assert.Equal(t, []string{"007", "007"}, column(t, docs, "code"), "the first row is no header")

	dir := named(t, "a=1/b=2/x.json")
	assert.Equal(t, []string{"text", "b"}, open(t, filepath.Join(dir, "a=1")).Schema().Names())
	assert.Equal(t, []string{"text"}, open(t, filepath.Join(dir, "*", "*", "*")).Schema().Names())
}

func TestPartitionColumnsKeepTheirTypesInParquet(t *testing.T) {
	type row struct {
		Text  string `parquet:"text"`
		Small int32  `parquet:"small"`
	}
	var part strings.Builder
	require.NoError(t, parquet.Write(&part, []row{{"a", 1}}))
	const null = "=__HIVE_DEFAULT_PARTITION__/"
	docs := open(t, folder(t,
		"i=-7/d=1969-12-31/t=2024-01-02 03%3A04%3A05.5/w=-99999999999999999999/l=3000000000/x=1.5/s=b/a.parquet",
		part.String(),
		"i"+null+"d"+null+"t"+null+"w"+null+"l"+null+"x"+null+"s"+null+"a.parquet", part.String()))
	saved := written(t, dataset.WriteParquet, docs)
	f, err := parquet.OpenFile(strings.NewReader(saved), int64(len(saved)))
	require.NoError(t, err)
	var types []string
	for _, field := range f.Schema().Fields() {
		types = append(types, field.Type().String())
	}
	assert.Equal(t, []string{
		"STRING", "INT(32,true)", "INT32", "DATE", "TIMESTAMP(isAdjustedToUTC=false,unit=MICROS)",
		"DECIMAL(38,0)", "INT64", "DOUBLE", "STRING",
	}, types)
	assert.Equal(t, jsonLines(t, docs), jsonLines(t, open(t, file(t, "d.parquet", saved))))
}

func streamLog(names ...string) string {
	log := "v1"
	for _, name := range names {
		log += fmt.Sprintf("\n{\"path\":\"hdfs://old/place/%s\",\"action\":\"add\"}",
			strings.ReplaceAll(name, "%", "%25"))
	}
	return log
}

func TestAStreamingJobsCommittedFiles(t *testing.T) {
	a, b, c := "k=a%3A/part-00000-1.json", "k=b/part-00000-2.json", "k=b/part-00000-3.json"
	dir := named(t, a, b, c, "k=b/part-00000-1.json", "k=b/part-00000-expired.json")
	write := func(name, content string) {
		require.NoError(t, os.MkdirAll(filepath.Join(dir, "_spark_metadata"), 0o750))
		require.NoError(t, os.WriteFile(filepath.Join(dir, "_spark_metadata", name), []byte(content), 0o600))
	}
	write(".0.tmp", streamLog(a))
	assert.Empty(t, column(t, open(t, dir), ""))
	write("8", streamLog("k=b/part-00000-expired.json"))
	write("9.compact", streamLog(a, b))
	write("10", streamLog(c))
	all := []string{a, b, c}
	for pattern, want := range map[string][]string{"": all, "*": all, "*/*.json": all, "k=b": {b, c}} {
		assert.Equal(t, want, column(t, open(t, filepath.Join(dir, pattern)), ""), pattern)
	}
	assert.Equal(t, []string{a, b, c}, column(t, open(t, filepath.Dir(dir)), ""))
	assert.Len(t, column(t, open(t, filepath.Join(dir, "k=b", "part-00000-1.json")), ""), 1)

	write("12", streamLog())
	assert.ErrorContains(t, failure(t, dir), "lacks batch 11")
	write("11", "v1\n{\"path\":")
	assert.ErrorContains(t, failure(t, dir), "11: line 2 is not an entry")
	write("11", streamLog("k=c/part-00000-4.json"))
	assert.ErrorContains(t, failure(t, dir), "lacks k=c/part-00000-4.json, which _spark_metadata lists as committed")
}

func TestTablesAreRefused(t *testing.T) {
	rows := written(t, dataset.WriteParquet, dataset.FromStrings([]string{"a"}))
	for mark, want := range map[string]string{
		"_delta_log/00000000000000000000.json": "a Delta table", ".hoodie/hoodie.properties": "a Hudi table",
		"metadata/v1.metadata.json": "an Iceberg table", "metadata/00001-9f-3c.gz.metadata.json": "an Iceberg table",
	} {
		dir := folder(t, "lake/t/"+mark, "{}", "lake/t/data/k=1/a.parquet", rows, "lake/t/notes/b.txt", "b")
		for _, name := range []string{"lake", "lake/*", "lake/t", "lake/t/*", "lake/t/data",
			"lake/t/data/k=1", "lake/*/data/*/*"} {
			assert.ErrorContains(t, failure(t, filepath.Join(dir, name), dataset.As(dataset.Parquet)), want, name)
			_, err := dataset.OpenFS(os.DirFS(dir), name)
			assert.ErrorContains(t, err, want, name)
		}
		assert.Equal(t, []string{"b"}, column(t, open(t, filepath.Join(dir, "lake/t/notes")), ""))
		t.Chdir(filepath.Join(dir, "lake/t/data"))
		assert.ErrorContains(t, failure(t, "."), want)
	}
	assert.Len(t, column(t, open(t, named(t, "metadata/book.metadata.json", "data/a.json")), ""), 2)
}

func TestSourcePaths(t *testing.T) {
	dir := named(t, "k=1/a.json", "_temporary/b.json")
	docs, err := dataset.OpenAll([]string{dir, "-"}, dataset.Stdin(strings.NewReader("a")))
	require.NoError(t, err)
	assert.Equal(t, []string{filepath.Join(dir, "k=1", "a.json"), dir, filepath.Join(dir, "k=1")}, docs.Paths())
}

func TestAnInputThatChangesIsAnError(t *testing.T) {
	table := func(text string) string { return written(t, dataset.WriteParquet, dataset.FromStrings([]string{text})) }
	for _, c := range []struct {
		name, before, after string
		later               time.Duration
	}{
		{"d.txt", "a\n", "a\nb\n", 0}, {"d.txt", "a\n", "b\n", time.Second}, {"d.txt", "a\n", "b\n", 0},
		{"d.gz", gzipped("a"), gzipped("b"), 0}, {"d.parquet", table("a"), table("b"), time.Second},
	} {
		path := file(t, c.name, c.before)
		info, err := os.Stat(path)
		require.NoError(t, err)
		docs := open(t, path, dataset.SkipBad())
		assert.Equal(t, []string{"a"}, column(t, docs, ""))
		parts, err := docs.Parts(100)
		require.NoError(t, err)

		require.NoError(t, os.WriteFile(path, []byte(c.after), 0o600))
		require.NoError(t, os.Chtimes(path, time.Time{}, info.ModTime().Add(c.later)))
		_, err = pipeline.Collect(t.Context(), docs)
		require.ErrorIs(t, err, dataset.ErrChanged, c)
		assert.ErrorContains(t, err, path)
		if _, err = parts[0].Open(nil); c.later > 0 {
			assert.ErrorIs(t, err, dataset.ErrChanged)
		}
	}

	path := file(t, "d.jsonl", numbered(5000, nil))
	var last error
	for _, last = range open(t, path).Splits(context.Background(), nil) {
		require.NoError(t, os.Truncate(path, 200_000))
	}
	assert.ErrorIs(t, last, dataset.ErrChanged, "during a pass")
}
