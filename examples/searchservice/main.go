// Searchservice keeps documents in the current folder, and searches them. docs/search.md lists its requests.
package main

import (
	"context"
	"errors"
	"fmt"
	"html"
	"io"
	"log"
	"net/http"
	"os"
	"strings"
	"sync"

	"textml.example/textml/dataset"
	"textml.example/textml/pipeline"
	"textml.example/textml/search"
)

func main() { log.Fatal(http.ListenAndServe("127.0.0.1:8080", service(context.Background()))) }

type handler func(http.ResponseWriter, *http.Request) error

func (h handler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if err := h(w, r); err != nil {
		http.Error(w, err.Error(), http.StatusInternalServerError)
	}
}

func service(ctx context.Context) http.Handler {
	index, err := search.Open("docs.index") // from before a restart
	if errors.Is(err, os.ErrNotExist) {
		index, err = search.NewIndex(search.General())
	}
	if err != nil {
		log.Fatal(err)
	}
	// The index holds no texts, so each has a file. In hex, no id is a path.
	file := func(id string) string { return fmt.Sprintf("%x.txt", id) }
	var writing sync.Mutex // keeps the files and the index in step; searches never wait for it
	mux := http.NewServeMux()
	mux.Handle("PUT /docs/{id}", handler(func(w http.ResponseWriter, r *http.Request) error { // adds or updates
		text, err := io.ReadAll(http.MaxBytesReader(w, r.Body, 1<<20))
		if err != nil {
			return err
		}
		id := r.PathValue("id")
		doc, _ := dataset.FromStrings([]string{string(text)}).With("id", pipeline.StringColumn([]string{id}))
		writing.Lock()
		defer writing.Unlock()
		if err := os.WriteFile(file(id), text, 0o600); err != nil {
			return err
		}
		return errors.Join(index.Update(ctx, doc), index.Save("docs.index"))
	}))
	mux.Handle("DELETE /docs/{id}", handler(func(_ http.ResponseWriter, r *http.Request) error {
		writing.Lock()
		defer writing.Unlock()
		_, err := index.Delete(ctx, r.PathValue("id"))
		return errors.Join(err, index.Save("docs.index"), os.RemoveAll(file(r.PathValue("id"))))
	}))
	mux.Handle("GET /search", handler(func(w http.ResponseWriter, r *http.Request) error {
		query, like, prefix, find := r.FormValue("q"), r.FormValue("like"), r.FormValue("prefix"), index.Search
		if text, err := os.ReadFile(file(like)); err == nil {
			query, find = string(text), index.MoreLike
		}
		wanted := search.Filter(func(id string) bool { return id != like && strings.HasPrefix(id, prefix) })
		result, err := find(r.Context(), query, wanted)
		for _, hit := range result.Hits {
			text, _ := os.ReadFile(file(hit.ID)) // it may just have been deleted
			spans, _ := index.Highlights(r.Context(), query, string(text))
			fmt.Fprintf(w, "<p><b>%s</b> %s</p>\n", html.EscapeString(hit.ID), search.Snippet(string(text), spans, 160))
		}
		return err
	}))
	return mux
}
