package search_test

import (
	"html"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"textml.example/textml/feature"
	"textml.example/textml/pipeline"
	"textml.example/textml/search"
)

func TestAResultNamesTheWordsItLost(t *testing.T) {
	news, general := must(search.NewIndex()), must(search.NewIndex(search.General()))
	spaces := must(search.NewIndex(search.Analysis(pipeline.NewModel(&feature.Tokenizer{}, &feature.StopWordsRemover{}), &feature.NGram{})))
	for _, c := range []struct {
		index                     *search.Index
		query, dropped, stopWords string
		why                       search.Reason
	}{
		{news, "48213", "48213", "", search.NoTerms},
		{news, "The café in Zürich, the 東京 e-mail", "café Zürich 東京", "the in", search.NoMatch},
		{news, "of the?", "", "of the", search.NoTerms},
		{news, "?!", "", "", search.NoTerms},
		{general, "The 48213 café İstanbul 東京都 ﬁne Cafe\u0301 ｶﾞｽ soft\u00adly \u1112\u1161\u11ab", "", "the", search.NoMatch},
		{spaces, "an e-mail,", "", "an", search.NoTerms},
	} {
		r := must(c.index.Search(t.Context(), c.query))
		assert.Equal(t, []any{c.dropped, c.stopWords, c.why}, []any{strings.Join(r.Dropped, " "), strings.Join(r.StopWords, " "), r.Empty}, c.query)
	}
}

func TestTheGeneralPreset(t *testing.T) {
	ctx, path := t.Context(), filepath.Join(t.TempDir(), "index")
	data := frameOf([]article{{"a", "Manual", "invoices 48213"}, {"b", "Manual", "invoice from Zürich"}, {"c", "", "invoice"}}, true)
	require.NoError(t, must(search.Build(ctx, data, search.General())).Save(path))
	index := must(search.Open(path))
	assert.Equal(t, "general", index.Preset())
	queries := []string{"invoice", "48213", "zürich", "rich"}
	results := must(index.SearchAll(ctx, queries))
	for i, want := range [][]string{{"c", "a", "b"}, {"a"}, {"b"}, nil} {
		assert.Equal(t, want, ids(results[i]))
	}
	assert.Equal(t, results, must(search.Run(ctx, data, queries, search.General())))
	sent := must(search.UnmarshalBatch(ctx, must(must(search.NewBatch(ctx, queries, search.General())).MarshalBinary())))
	assert.Equal(t, results, must(sent.Run(ctx, data)))

	r := must(must(search.Open(path, search.TitleDistance(0.5), search.General())).Search(ctx, "invoice"))
	assert.Equal(t, 1, r.NearTitles, "an option counts over the preset, wherever it stands")

	news, path := saved(t)
	assert.Equal(t, "news", news.Preset())
	_, err := search.Open(path, search.General())
	assert.ErrorContains(t, err, "has the news preset")
	_, err = news.Search(ctx, "ferry", search.General())
	assert.ErrorContains(t, err, "has the news preset")
}

func TestWaysToFindUntitledDocuments(t *testing.T) {
	ctx := t.Context()
	_, path := saved(t, search.KeepUntitled())
	assert.Contains(t, ids(must(must(search.Open(path)).Search(ctx, "ferry"))), "c")

	data := frameOf([]article{{"news", "", "ferry port"}, {"other", " ", "ferry port"}, {"x", "X", "bus stop"}}, true)
	data = must(data.With("titleOptional", pipeline.FloatColumn([]float64{0, 1, 0})))
	r := must(search.Run(ctx, data, []string{"ferry"}))[0]
	assert.Equal(t, []string{"other"}, ids(r))
	assert.Equal(t, 1, r.Untitled)
	assert.Equal(t, r, must(must(search.Build(ctx, data)).Search(ctx, "ferry")))
}

func TestMoreLike(t *testing.T) {
	index, _ := saved(t, search.General())
	r := must(index.MoreLike(t.Context(), fixtureArticles[0].text+" Zzyzx", search.Filter(func(id string) bool { return id != "a" })))
	assert.Equal(t, []string{"b", "c", "d"}, ids(r))
	assert.Equal(t, []string{"ferri", "sail", "return", "harbour"}, r.Terms)
	assert.Equal(t, search.NoMatch, must(index.MoreLike(t.Context(), "zzyzx")).Empty)
	assert.Equal(t, search.NoTerms, must(index.MoreLike(t.Context(), "the")).Empty)
}

func TestHighlights(t *testing.T) {
	news, general := must(search.NewIndex()), must(search.NewIndex(search.General()))
	spaces := must(search.NewIndex(search.Analysis(&feature.Tokenizer{})))
	pairs := must(search.NewIndex(search.Analysis(&feature.TerrierTokenizer{}, &feature.NGram{})))
	for _, c := range []struct {
		index       *search.Index
		query, want string
	}{
		{news, "the ferries", "The [Ferry]'s crew (<b>[FERRIES]</b>), ferryman"},
		{news, "rich", "[Zürich] is [rich]."},
		{general, "café 48213 fine", "İ [Cafe\u0301], no.[48213]; [ﬁne] [fi\u00adne]"},
		{general, "東京 iphone", "私は[東京]で新しい[iPhone]を買う"},
		{general, "กรุงเทพ", "ไป[กรุงเทพ]วันนี้"},
		{spaces, "e-mail now!", "an [E-mail] [now!] now"},
		{pairs, "oil prices", "[Oil] [prices] fall"},
		{general, "the", "the \xff"},
	} {
		text := strings.NewReplacer("[", "", "]", "").Replace(c.want)
		spans := must(c.index.Highlights(t.Context(), c.query, text))
		for i := range spans {
			s := spans[len(spans)-1-i]
			text = text[:s.Start] + "[" + text[s.Start:s.End] + "]" + text[s.End:]
		}
		assert.Equal(t, c.want, text)
	}
}

func TestSnippet(t *testing.T) {
	index := must(search.NewIndex(search.General()))
	const text = "Ferry times, ferry fares. It is a long way from here to there. <i>The ferry</i> & the harbour are closed on Sundays."
	spans := must(index.Highlights(t.Context(), "ferry harbour", text))
	assert.Equal(t, "…&lt;i&gt;The <mark>ferry</mark>&lt;/i&gt; &amp; the <mark>harbour</mark> are…", search.Snippet(text, spans, 40))
	assert.Equal(t, "Ferry times,…", search.Snippet(text, nil, 15))
	assert.Equal(t, "<mark>Fer</mark>…", search.Snippet(text, spans, 3))
	assert.Equal(t, "<mark>é&#34;</mark>", search.Snippet(`é"`, []search.Span{{2, 3}, {-1, 2}, {1, 2}, {0, 9}, {0, 3}}, 0))
}

func FuzzSnippet(f *testing.F) {
	index := must(search.NewIndex(search.General()))
	f.Add("<b>Ferry</b> 東京 \xff&amp; ferries é", "ferry 東京", 3, 9, 12)
	f.Fuzz(func(t *testing.T, text, query string, start, end, width int) {
		spans, last := must(index.Highlights(t.Context(), query, text)), 0
		for _, s := range spans {
			require.True(t, last <= s.Start && s.Start < s.End && s.End <= len(text))
			last = s.End
		}
		snippet := search.Snippet(text, append(spans, search.Span{Start: start, End: end}), width)
		plain := strings.NewReplacer("<mark>", "", "</mark>", "").Replace(snippet)
		require.True(t, utf8.ValidString(snippet))
		require.False(t, strings.ContainsAny(plain, `<>"'`))
		if plain = strings.Trim(html.UnescapeString(plain), "…"); utf8.ValidString(text) {
			require.Contains(t, text, plain)
			require.True(t, width < 1 || utf8.RuneCountInString(plain) <= width)
		}
	})
}
