package cluster

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"textml.example/textml/dataset"
	"textml.example/textml/pipeline"
)

// sameFolders reads what other tools leave behind, which package dataset's tests hold to the right rows.
func sameFolders(t *testing.T, s *Session, _ string) {
	cases, err := filepath.Abs(filepath.Join("..", "dataset", "testdata", "files"))
	require.NoError(t, err)
	for _, name := range []string{"temp", "glob/*", "stream", "stream/*/*", "hive",
		"csv2", "json_snappy", "columns.json"} {
		remote, local := openBoth(t, s, filepath.Join(cases, name))
		assert.Equal(t, printed(t, local), printed(t, remote), name)
	}
	for _, name := range []string{"delta", "delta_part/year=2024", "delta/*.parquet"} {
		_, err := s.Open(t.Context(), []string{filepath.Join(cases, name)})
		assert.ErrorContains(t, err, "is a Delta table", name)
	}

	job := t.TempDir()
	writeFile(t, job, "_spark_metadata/0", "v1\n"+`{"path":"file:///old/k=a%253Ab/part-00000.json","action":"add"}`)
	writeFile(t, job, "k=a%3Ab/part-00000.json", `{"text":"committed"}`)
	writeFile(t, job, "k=a%3Ab/part-00001.json", `{"text":"not committed"}`)
	for name, want := range map[string]string{"": `{"text":"committed","k":"a:b"}`, "*/*": `{"text":"committed"}`} {
		remote, _ := openBoth(t, s, filepath.Join(job, name))
		assert.Equal(t, want+"\n", printed(t, remote))
	}
	remote, _ := openBoth(t, s, writeFile(t, job, "d.csv", `id,text`+"\n"+`1,"\\"`), dataset.Escape('\\'))
	assert.Equal(t, `{"id":"1","text":"\\"}`+"\n", printed(t, remote))
}

func changedInput(t *testing.T, s *Session, _ string) {
	folder := t.TempDir()
	path := writeFile(t, folder, "d.jsonl", `{"text":"a"}`)
	for i, name := range []string{path, folder, filepath.Join(folder, "*")} {
		remote, _ := openBoth(t, s, name)
		require.NoError(t, os.Chtimes(path, time.Time{}, time.Now().Add(time.Duration(i+1)*time.Hour)))
		_, err := remote.Count(t.Context())
		require.ErrorIs(t, err, dataset.ErrChanged, name)
		_, err = pipeline.Collect(t.Context(), remote)
		require.ErrorIs(t, err, dataset.ErrChanged, name)
	}

	remote, _ := openBoth(t, s, writeFile(t, folder, "d.jsonl", `{"text":"needle"}`))
	touching, err := remote.Transform(pipeline.NewModel(&mischief{"touch", path}))
	require.NoError(t, err)
	out := filepath.Join(t.TempDir(), "out")
	require.ErrorIs(t, touching.Save(t.Context(), out, JSONLines), dataset.ErrChanged)
	assert.NoDirExists(t, out)
}

func TestLateTitlesOfNews(t *testing.T) {
	untitled := strings.Repeat(`{"contents":[],"pad":"`+strings.Repeat("a", 10_000)+"\"}\n", 60)
	path := writeFile(t, t.TempDir(), "d.jsonl", untitled+`{"title":"T","contents":[]}`)
	remote, _ := openBoth(t, startFake(t, PartitionBytes(150_000)), path, dataset.Articles(5), dataset.OptionalTitles())
	require.Contains(t, printed(t, remote), `"titleOptional":1.0`)
	require.Equal(t, []string{"title"}, remote.Stats().Unlisted)
	require.NoError(t, remote.ScanFields(t.Context()))
	assert.NotContains(t, printed(t, remote), `"titleOptional":1.0`)
	assert.Empty(t, remote.Stats().Unlisted)
}
