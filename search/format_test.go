package search_test

import (
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"textml.example/textml/feature"
	"textml.example/textml/search"
)

// manyArticles are what testdata/v2.index was built from. Their lists have every layout.
func manyArticles() []article {
	articles := slices.Clone(fixtureArticles)
	for i := range 1100 {
		text := strings.Repeat("tide ", i*i%7%4) + strings.Repeat("sand ", i%11)
		if i%23 == 0 {
			text += strings.Repeat("ferry ", 1+i%5*(i%3))
		}
		if i == 700 {
			text += strings.Repeat("tide ", 300) + "anextraordinarilylongword anextraordinarilylongwart"
		}
		articles = append(articles, article{title: strings.Repeat("Log", i%4), text: text})
	}
	return articles
}

// fixtureIndexes returns what the fixtures of format 2 were saved from.
func fixtureIndexes(t testing.TB) map[string]*search.Index {
	upgraded := must(search.Open("testdata/v1.index"))
	require.NoError(t, upgraded.Update(t.Context(), frameOf([]article{{"d", "Quay", "A ferry at the quay"}}, true)))
	return map[string]*search.Index{
		"v2.index":           must(search.Build(t.Context(), frameOf(manyArticles(), true), search.General())),
		"v2-own-stage.index": must(search.Build(t.Context(), frameOf(fixtureArticles, true), synonym("otter", "beast"))),
		"v2-from-v1.index":   upgraded,
	}
}

// Every later version must open these files. Never write them again.
func TestVersion2StillOpens(t *testing.T) {
	queries := []string{"the ferry", "otters", "café harbour", "tide ferry", "sand tide", "anextraordinarilylongword"}
	for name, fresh := range fixtureIndexes(t) {
		var opts []search.Option
		if name == "v2-own-stage.index" {
			opts = append(opts, synonym("otter", "beast"))
		}
		index, err := search.Open(filepath.Join("testdata", name), opts...)
		require.NoError(t, err)
		assert.Equal(t, fresh.Size(), index.Size())
		assert.Equal(t, fresh.Preset(), index.Preset())
		for _, scorer := range []search.Scorer{search.DPH{}, search.LuceneBM25{}} {
			want := must(fresh.SearchAll(t.Context(), queries, search.ScoreBy(search.ScorerFunc(scorer.Score)), search.Explain()))
			assert.Equal(t, want, must(index.SearchAll(t.Context(), queries, search.ScoreBy(scorer), search.Explain())), name)
			assert.Equal(t, []string{"e"}, ids(want[1]))
		}
	}
}

// Format 1 counts the articles "c" and "f" without holding them, and that must outlast merges and saves.
func TestAnIndexOfVersion1CanBeChanged(t *testing.T) {
	ctx, path := t.Context(), filepath.Join(t.TempDir(), "index")
	old, fresh := must(search.Open("testdata/v1.index")), must(search.Build(ctx, frameOf(fixtureArticles, true)))
	for _, index := range []*search.Index{old, fresh} {
		require.NoError(t, index.Update(ctx, frameOf([]article{{"d", "Quay", "A ferry at the quay"}}, true)))
		require.Equal(t, 2, must(index.Delete(ctx, "b", "g")))
	}
	require.NoError(t, old.Save(path))
	queries := []string{"ferry", "title", "eclipse harbour"}
	want := must(fresh.SearchAll(ctx, queries, search.Explain()))
	assert.Equal(t, search.AllUntitled, want[1].Empty)
	for _, index := range []*search.Index{old, must(search.Open(path))} {
		assert.Equal(t, fresh.Size(), index.Size())
		assert.Equal(t, want, must(index.SearchAll(ctx, queries, search.Explain())))
	}
}

// seal gives the start of a file its length and its checksum, so that changes to it reach the decoders.
func seal(body []byte) []byte {
	sealed := binary.LittleEndian.AppendUint64(slices.Clone(body), uint64(len(body)+12))
	return binary.LittleEndian.AppendUint32(sealed, crc32.Checksum(sealed, crc32.MakeTable(crc32.Castagnoli)))
}

func unseal(file []byte) []byte { return file[:len(file)-12] }

// FuzzOpen uses whatever opens. Unless at is 0, the bytes are a patch for a file that is
// large enough to have bounds, and too large for the fuzzer to change well as a whole.
func FuzzOpen(f *testing.F) {
	path := filepath.Join(f.TempDir(), "index")
	seed := func(articles []article) []byte {
		index := must(search.Build(f.Context(), frameOf(articles, true), search.Analysis(&feature.TerrierTokenizer{})))
		require.NoError(f, index.Save(path))
		return unseal(must(os.ReadFile(path)))
	}
	large := seed(manyArticles())
	f.Add(seed(fixtureArticles[:3]), uint16(0))
	f.Add(unseal(must(os.ReadFile("testdata/v1.index"))), uint16(0))
	f.Add(unseal(must(os.ReadFile("testdata/v2-from-v1.index"))), uint16(0))
	for at := 100; at < 2500; at += 150 {
		f.Add([]byte{0xff}, uint16(at))
	}
	f.Fuzz(func(t *testing.T, body []byte, at uint16) {
		if at > 0 {
			patched := slices.Clone(large)
			copy(patched[int(at)%len(large):], body)
			body = patched
		}
		require.NoError(t, os.WriteFile(path, seal(body), 0o600))
		ctx := t.Context()
		index, err := search.Open(path)
		for round := 0; err == nil && round < 3; round++ {
			for _, scorer := range []search.Scorer{search.DPH{}, search.LuceneBM25{}, search.BM25{B: new(0.2)}} {
				r, _ := index.Search(ctx, "the ferry returns tide sand", search.Explain(), search.ScoreBy(scorer), search.Top(3))
				for _, h := range r.Hits {
					require.Positive(t, h.Score)
				}
			}
			index.Size()
			ids := []string{"a", "709"}
			for i := range 200 * round { // enough for the segment to be rewritten
				ids = append(ids, fmt.Sprint(i))
			}
			if _, err = index.Delete(ctx, ids...); err == nil {
				err = index.Add(ctx, frameOf(fixtureArticles, true))
			}
		}
	})
}
