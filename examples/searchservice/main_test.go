package main

import (
	"net/http"
	"net/http/httptest"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestService(t *testing.T) {
	t.Chdir(t.TempDir())
	s := service(t.Context())
	call := func(method, target, body string) *httptest.ResponseRecorder {
		w := httptest.NewRecorder()
		s.ServeHTTP(w, httptest.NewRequest(method, target, strings.NewReader(body)))
		return w
	}
	find := func(query string) (ids, snippets []string) {
		for line := range strings.Lines(call("GET", "/search?"+query, "").Body.String()) {
			hit := regexp.MustCompile(`^<p><b>(.*?)</b> (.*)</p>`).FindStringSubmatch(line)
			require.NotNil(t, hit, line)
			ids, snippets = append(ids, hit[1]), append(snippets, hit[2])
		}
		return ids, snippets
	}
	found := func(query string) []string {
		ids, _ := find(query)
		return ids
	}
	for id, text := range map[string]string{
		"bill-1": "Invoice 48213 <b>is</b> late", "bill-2": "Two invoices are paid", "note-1": "A late ferry",
		"..%2Fout": "Bread",
	} {
		require.Equal(t, http.StatusOK, call("PUT", "/docs/"+id, text).Code)
	}

	ids, snippets := find("q=48213")
	assert.Equal(t, []string{"bill-1"}, ids)
	assert.Equal(t, []string{"Invoice <mark>48213</mark> &lt;b&gt;is&lt;/b&gt; late"}, snippets)
	assert.Equal(t, []string{"note-1"}, found("q=late&prefix=note"))
	assert.ElementsMatch(t, []string{"bill-2", "note-1"}, found("like=bill-1"))
	assert.Empty(t, found("like=nothing"))
	assert.Equal(t, []string{"../out"}, found("q=bread"))

	call("PUT", "/docs/bill-1", "Invoice 48213 is paid")
	assert.Equal(t, http.StatusOK, call("DELETE", "/docs/bill-2", "").Code)
	assert.Contains(t, call("PUT", "/docs/bill-1", strings.Repeat("late ", 1<<18)).Body.String(), "too large")
	for range 2 {
		assert.Equal(t, []string{"note-1"}, found("q=late"))
		assert.Equal(t, []string{"bill-1"}, found("q=paid+invoices"))
		s = service(t.Context()) // a restart
	}
	files, err := os.ReadDir(".")
	require.NoError(t, err)
	assert.Len(t, files, 4, "three texts and the index")
}
