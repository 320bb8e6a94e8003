//go:build integration

package main

import (
	"encoding/json"
	"fmt"
	"io"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"textml.example/textml/internal/testenv"
)

// The figures to reach are those of bm25s with the same k1 and b.
func TestPublicCollectionsFromTheirOwnFiles(t *testing.T) {
	data := func(name string) string { return testenv.Shared(t, "data/"+name) }
	search := func(docs, queries string, flags ...string) string {
		args := append([]string{"search", "--queries", data(queries), "--format", "trec"}, flags...)
		o := textml(t, "", append(args, data(docs), "--preset", "general")...)
		require.Zero(t, o.status, o.stderr)
		assert.NotContains(t, o.stderr, "row numbers")
		assert.True(t, o.stdout == succeed(t, append(args, "--index", savedIndex(t, data(docs), "--preset", "general"))...))
		return o.stdout
	}
	ndcg := func(run, qrels string, flags ...string) float64 {
		o := textml(t, run, append([]string{"evaluate", "--qrels", data(qrels), "--run", "-", "--format", "json"}, flags...)...)
		require.Zero(t, o.status, o.stderr)
		t.Log(qrels, o.stdout)
		var report struct{ NDCG float64 }
		require.NoError(t, json.Unmarshal([]byte(o.stdout), &report))
		return report.NDCG
	}

	run := search("nfcorpus/test.docs", "nfcorpus/test.titles.queries")
	assert.GreaterOrEqual(t, ndcg(run, "nfcorpus/test.2-1-0.qrel"), 0.335)

	run = search("cranfield/cran.all.1400", "cranfield/cran.qry", "--number-queries")
	assert.GreaterOrEqual(t, ndcg(run, "cranfield/cranqrel", "--reverse-grades"), 0.370)

	run = search("cranfield/cran.all.1400", "cranfield/cran.qry")
	o := textml(t, run, "evaluate", "--qrels", data("cranfield/cranqrel"), "--run", "-")
	assert.Equal(t, 1, o.status)
	assert.Empty(t, o.stdout)
	assert.Contains(t, o.stderr, "--number-queries")
}

func TestProcessesThatChangeOneIndexLoseNothing(t *testing.T) {
	program := filepath.Join(t.TempDir(), "textml.exe")
	built, err := exec.CommandContext(t.Context(), "go", "build", "-o", program, ".").CombinedOutput()
	require.NoError(t, err, "%s", built)
	line := func(id, text string) string { return fmt.Sprintf(`{"id":%q,"text":%q}`+"\n", id, text) }
	index := savedIndex(t, tempFile(t, "old.jsonl", line("old0", "oil")+line("old1", "oil")), "--preset", "general")

	// A process reads a few hundred kilobytes before it opens the index, and the rest after. So
	// once each has taken this much from its pipe, all have the same index, and none has saved.
	filler := strings.Repeat(line("filler", strings.Repeat("x ", 500)), 2000)
	type process struct {
		*exec.Cmd
		input  io.WriteCloser
		stderr strings.Builder
	}
	var processes []*process
	want := []string{"old1"}
	for i, mode := range []string{"--update", "--add", "--update"} {
		p := &process{Cmd: exec.CommandContext(t.Context(), program, "index", "-", mode, "-o", index)}
		p.Stderr = &p.stderr
		p.input, err = p.StdinPipe()
		require.NoError(t, err)
		require.NoError(t, p.Start())
		processes, want = append(processes, p), append(want, fmt.Sprint("new", i))
		_, err = io.WriteString(p.input, line(fmt.Sprint("new", i), "oil")+filler)
		require.NoError(t, err)
	}
	out, err := exec.CommandContext(t.Context(), program, "index", "--delete", tempFile(t, "ids", "old0"), "-o", index).CombinedOutput()
	require.NoError(t, err, "%s", out)
	for _, p := range processes {
		require.NoError(t, p.input.Close())
	}
	for _, p := range processes {
		err := p.Wait()
		require.NoError(t, err, p.stderr.String())
	}
	assert.ElementsMatch(t, want, foundIDs(t, "--index", index, "--query", "oil"))
}
