package cluster

import (
	"context"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"

	"textml.example/textml/dataset"
	"textml.example/textml/feature"
	"textml.example/textml/pipeline"
	"textml.example/textml/search"
	"textml.example/textml/similarity"
)

// parity holds a session, real or fake, to the results of one machine.
func parity(t *testing.T, s *Session) {
	docs := corpus(t, t.TempDir())
	for _, check := range []struct {
		name string
		run  func(*testing.T, *Session, string)
	}{
		{"fit", sameModel}, {"save", sameFiles}, {"formats", sameRows}, {"search", sameRanking},
		{"similar", sameNeighbours}, {"errors", sameErrors}, {"cancel", cancels},
		{"folders", sameFolders}, {"changed input", changedInput}, {"one schema", oneSchema},
	} {
		t.Run(check.name, func(t *testing.T) { check.run(t, s, docs) })
	}
}

func TestParityWithoutSpark(t *testing.T) { parity(t, startFake(t)) }

func sameModel(t *testing.T, s *Session, docs string) {
	remote, local := openBoth(t, s, docs)
	require.Greater(t, len(remote.parts), 8, "the merge must be a tree")
	p := pipeline.New(&feature.StringIndexer{InputCol: "topic", OutputCol: "label"}, &mischief{Do: "print"},
		pipeline.New(&feature.RegexTokenizer{Pattern: `\W+`}, &feature.StopWordsRemover{}, &feature.CountVectorizer{MinDF: 12}),
		&feature.IDF{MinDocFreq: 20}, &feature.Normalizer{})
	got, err := remote.Fit(t.Context(), p)
	require.NoError(t, err)
	want, err := p.Fit(t.Context(), local)
	require.NoError(t, err)
	assert.Equal(t, output(t, want, local), output(t, got, local))
	assert.Equal(t, dataset.Stats{Rows: 600, Dropped: 12}, remote.Stats())
}

func sameFiles(t *testing.T, s *Session, docs string) {
	remote, local := openBoth(t, s, docs, dataset.Limit(130))
	model, err := tfidf().Fit(t.Context(), local)
	require.NoError(t, err)
	out, err := remote.Transform(model)
	require.NoError(t, err)
	want := output(t, model, local)
	assert.Equal(t, want, printed(t, out))

	folder := filepath.Join(t.TempDir(), awkward)
	require.NoError(t, out.Save(t.Context(), folder, JSONLines))
	assert.Equal(t, want, joinParts(t, folder))
	require.ErrorIs(t, out.Save(t.Context(), folder, JSONLines), fs.ErrExist)
	assert.Equal(t, want, joinParts(t, folder))

	folder = t.TempDir() // an empty folder is free
	require.NoError(t, out.Save(t.Context(), folder, Parquet))
	remote, local = openBoth(t, s, folder)
	assert.Equal(t, printed(t, local), printed(t, remote))
	assert.Equal(t, output(t, pipeline.NewModel(), out, "text", "features"), output(t, pipeline.NewModel(), local, "text", "features"))
}

func joinParts(t *testing.T, folder string) (all string) {
	entries, err := os.ReadDir(folder)
	require.NoError(t, err)
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), "part-0") {
			data, err := os.ReadFile(filepath.Join(folder, entry.Name()))
			require.NoError(t, err)
			all += string(data)
		}
	}
	return all
}

func sameRows(t *testing.T, s *Session, _ string) {
	folder := t.TempDir()
	wide, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(jsonLines(0, 40))
	require.NoError(t, err)
	paths := []string{
		writeFile(t, folder, "wide.jsonl", wide),
		writeFile(t, folder, "table.csv", "id;text\n1;\"two\nlines\"\n2;caf\xe9\n"),
		writeFile(t, folder, "lines.txt", strings.Repeat("a line of plain text\n", 600)),
		filepath.Dir(writeFile(t, folder, "notes/a.txt", "one\ndocument")),
		filepath.Join(filepath.Dir(writeFile(t, folder, "more/b.json", `[{"text":"b"}]`)), "*.json"),
	}
	writeFile(t, folder, "more/a.json", `{"text":"a"}`)
	remote, err := s.Open(t.Context(), paths, dataset.Encoding("windows-1252"))
	require.NoError(t, err)
	local, err := dataset.OpenAll(paths, dataset.Encoding("windows-1252"))
	require.NoError(t, err)
	assert.Equal(t, printed(t, local), printed(t, remote))
}

func sameRanking(t *testing.T, s *Session, docs string) {
	remote, local := openBoth(t, s, docs, dataset.Articles(5))
	queries := []string{"oil prices", "w7 w8 rocket", "the", "needle"}
	for _, opts := range [][]search.Option{
		{search.Top(4), search.Explain()},
		{search.General()},
		{search.ScoreBy(frequency{}), search.TitleDistance(0), search.Top(50)},
	} {
		want, err := search.Run(t.Context(), local, queries, opts...)
		require.NoError(t, err)
		require.Greater(t, len(want[1].Hits), 3)
		got, err := remote.Search(t.Context(), queries, opts...)
		require.NoError(t, err)
		assert.Equal(t, want, got)
	}
}

func sameNeighbours(t *testing.T, s *Session, docs string) {
	remote, local := openBoth(t, s, docs)
	model, err := tfidf().Fit(t.Context(), local)
	require.NoError(t, err)
	all, err := model.Transform(t.Context(), local)
	require.NoError(t, err)
	vectors, err := all.Vectors("features")
	require.NoError(t, err)
	index, err := similarity.NewIndex(vectors)
	require.NoError(t, err)

	out, err := remote.Transform(model)
	require.NoError(t, err)
	queries := vectors.Slice(598, 600)
	got, err := out.TopK(t.Context(), queries, 7, 0.2)
	require.NoError(t, err)
	require.Len(t, got, 2)
	for i, query := range queries.All() {
		want, err := index.TopK(query, 7, similarity.MinScore(0.2))
		require.NoError(t, err)
		require.Greater(t, len(want), 1)
		assert.Equal(t, want, got[i])
	}

	wanted := []int{599, 0, 300, 599}
	rows, err := out.Rows(t.Context(), wanted...)
	require.NoError(t, err)
	for i, row := range wanted {
		v, err := rows[i].Vector("features")
		require.NoError(t, err)
		assert.Equal(t, vectors.Row(row).String(), v.String())
	}
	_, err = out.Rows(t.Context(), 600)
	assert.EqualError(t, err, "cluster: no row 600: there are 600, and they count from 0")
}

func sameErrors(t *testing.T, s *Session, docs string) {
	folder := t.TempDir()
	remote, local := openBoth(t, s, writeFile(t, folder, "bad.jsonl", jsonLines(0, 90)+"{\"text\":\"caf\xe9\"}\n"))
	_, want := pipeline.Collect(t.Context(), local)
	require.ErrorContains(t, want, "line 93")
	_, err := remote.Count(t.Context())
	assert.EqualError(t, err, "cluster: "+want.Error())

	_, err = s.Open(t.Context(), []string{filepath.Join(folder, "absent")})
	require.ErrorIs(t, err, fs.ErrNotExist)

	remote, _ = openBoth(t, s, docs)
	out, err := remote.Transform(pipeline.NewModel(&mischief{Do: "fail"}))
	require.NoError(t, err)
	err = out.Save(t.Context(), filepath.Join(folder, "out"), Lines)
	require.ErrorContains(t, err, `stage 0 (mischief): row `)
	assert.Contains(t, err.Error(), `the stage's "own" fault (counting rows in `+filepath.Join(docs, "1.jsonl")+" from byte ")
	assert.NoDirExists(t, filepath.Join(folder, "out"))
}

func cancels(t *testing.T, s *Session, docs string) {
	folder := t.TempDir()
	remote, _ := openBoth(t, s, docs)
	hanging := filepath.Join(folder, "pid")
	out, err := remote.Transform(pipeline.NewModel(&mischief{"hang", hanging}))
	require.NoError(t, err)
	require.ErrorIs(t, out.Save(cancelWhenExists(t, hanging), filepath.Join(folder, "out"), JSONLines), context.Canceled)
	assert.NoDirExists(t, filepath.Join(folder, "out"))
	rows, err := remote.Count(t.Context())
	require.NoError(t, err, "the session goes on")
	assert.Equal(t, 600, rows)
}

func TestEveryLimitStopsWhereOneMachineDoes(t *testing.T) {
	s := startFake(t, PartitionBytes(900))
	path := writeFile(t, t.TempDir(), "docs.jsonl", jsonLines(0, 30)+"damaged\n"+jsonLines(30, 40))
	for limit := 1; limit <= 32; limit++ {
		local, err := dataset.Open(path, dataset.Limit(limit))
		require.NoError(t, err)
		remote, err := s.Open(t.Context(), []string{path}, dataset.Limit(limit))
		if _, want := pipeline.Collect(t.Context(), local); want != nil {
			require.Greater(t, limit, 30)
			require.EqualError(t, err, "cluster: "+want.Error())
			continue
		}
		require.NoError(t, err)
		require.Equal(t, printed(t, local), printed(t, remote), limit)
		require.Equal(t, local.Stats().Dropped, remote.Stats().Dropped, limit)
	}
}

func TestLateFieldsAndSkippedRecords(t *testing.T) {
	s := startFake(t, PartitionBytes(150_000))
	path := writeFile(t, t.TempDir(), "docs.jsonl", jsonLines(0, 2500)+"damaged\n"+`{"text":"x","late":[1]}`)
	remote, local := openBoth(t, s, path, dataset.SkipBad())
	_, err := remote.Count(t.Context())
	require.NoError(t, err)
	stats := remote.Stats()
	assert.Equal(t, []string{"late"}, stats.Unlisted)
	require.Len(t, stats.Bad, 1)
	assert.Contains(t, stats.Bad[0].Error(), path+" from byte ")

	require.NoError(t, remote.ScanFields(t.Context()))
	require.NoError(t, local.ScanFields(t.Context()))
	require.Contains(t, remote.Schema().Names(), "late")
	assert.Equal(t, printed(t, local), printed(t, remote))
}

func TestSearchGoesDeeperWhenTitlesRepeat(t *testing.T) {
	var docs strings.Builder
	for i := range 900 {
		fmt.Fprintf(&docs, `{"title":"Daily briefing number %d","text":"oil oil"}`+"\n", i)
	}
	docs.WriteString(`{"title":"Zzz","text":"oil and many other words to make it a long text"}`)
	remote, local := openBoth(t, startFake(t, PartitionBytes(30_000)), writeFile(t, t.TempDir(), "news.jsonl", docs.String()), dataset.Articles(5))
	opts := []search.Option{search.Top(2), search.ScoreBy(frequency{})}
	want, err := search.Run(t.Context(), local, []string{"oil"}, opts...)
	require.NoError(t, err)
	require.Equal(t, 900, want[0].Hits[1].Row)
	got, err := remote.Search(t.Context(), []string{"oil"}, opts...)
	require.NoError(t, err)
	assert.Equal(t, want, got)
}

func TestNestedModelFollowsTheStageBefore(t *testing.T) {
	remote, local := openBoth(t, startFake(t), writeFile(t, t.TempDir(), "docs.jsonl", jsonLines(0, 9)))
	p := pipeline.New(&feature.Tokenizer{}, pipeline.New(&feature.CountVectorizer{}))
	got, err := remote.Fit(t.Context(), p)
	require.NoError(t, err)
	want, err := p.Fit(t.Context(), local)
	require.NoError(t, err)
	other, err := dataset.Open(writeFile(t, t.TempDir(), "other.jsonl", `{"text":"oil goal","tokens":3}`))
	require.NoError(t, err)
	assert.Equal(t, output(t, want, other), output(t, got, other))
}

func TestNoRows(t *testing.T) {
	s := startFake(t)
	for _, path := range []string{writeFile(t, t.TempDir(), "empty.jsonl", ""), t.TempDir()} {
		remote, local := openBoth(t, s, path)
		_, want := tfidf().Fit(t.Context(), local)
		_, got := remote.Fit(t.Context(), tfidf())
		assert.Equal(t, want == nil, got == nil, got)
		assert.Empty(t, printed(t, remote))
	}
}
