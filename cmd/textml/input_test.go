package main

import (
	"context"
	"io"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const twoDocuments = `{"id":"a","text":"café noir"}` + "\n" + `{"id":"b","text":"thé noir"}` + "\n"

func TestInputFlagsGiveTheCleanResult(t *testing.T) {
	want := succeed(t, "vectorize", tempFile(t, "d.jsonl", twoDocuments), "--format", "jsonl", "--columns", "id")
	for content, flags := range map[string][]string{
		twoDocuments:       nil,
		twoDocuments + "{": {"--limit", "2"},
		"ID,Text\r\na,caf\xe9 noir\r\nb,th\xe9 noir": {"--encoding", "windows-1252"},
		"id|body\na|café noir\nb|thé noir\n":         {"--delimiter", "|", "--header", "--text-field", "2", "--input-format", "csv"},
	} {
		o := textml(t, content, append([]string{"vectorize", "-", "--format", "jsonl", "--columns", "id"}, flags...)...)
		assert.Equal(t, outcome{stdout: want}, o, flags)
	}
}

func TestWhatIsLeftOutIsReportedOnce(t *testing.T) {
	o := textml(t, twoDocuments+"{}\n\xff\x1b\n", "vectorize", "-", "--skip-bad")
	assert.Equal(t, 0, o.status)
	assert.Equal(t, `textml: skipped standard input: line 4: byte 0xff is not UTF-8; name the file's encoding with --encoding, such as windows-1252
textml: skipped 1 bad record
textml: dropped 1 row with a null or missing text
`, o.stderr)
}

func TestALateColumnIsCarried(t *testing.T) {
	o := textml(t, strings.Repeat(twoDocuments, 5000)+`{"text":"","late":7}`, "vectorize", "-", "--format", "jsonl", "--columns", "late")
	require.Zero(t, o.status, o.stderr)
	assert.Contains(t, o.stdout, `{"late":7,`)
}

func TestBadInputFlagsAreAWrongCall(t *testing.T) {
	for _, flag := range []string{"--limit=-1", "--input-format=xml", "--encoding=none", "--delimiter=ab", "--max-depth=0", "--text-field="} {
		assert.Equal(t, 2, textml(t, twoDocuments, "vectorize", "-", flag).status, flag)
	}
}

func TestBadInputLeavesNoOutput(t *testing.T) {
	dir := t.TempDir()
	o := textml(t, twoDocuments+"{\n", "vectorize", "-", "-o", filepath.Join(dir, "out.parquet"))
	assert.Equal(t, 1, o.status)
	assert.Contains(t, o.stderr, "standard input: line 3")
	left, err := os.ReadDir(dir)
	require.NoError(t, err)
	assert.Empty(t, left)
}

func TestOutputsReadBack(t *testing.T) {
	docs := tempFile(t, "d.jsonl", twoDocuments)
	for _, name := range []string{"out.jsonl.gz", "out.jsonl.zst", "out.parquet"} {
		out := filepath.Join(t.TempDir(), name)
		succeed(t, "vectorize", docs, "--columns", "text", "-o", out)
		saved, err := os.ReadFile(out)
		require.NoError(t, err)
		assert.NotEqual(t, byte('{'), saved[0], name)
		assert.Equal(t, succeed(t, "vectorize", docs), succeed(t, "vectorize", out), name)
	}
}

func TestTheOutputIsNoInput(t *testing.T) {
	docs := tempFile(t, "docs.jsonl", twoDocuments)
	for _, command := range [][]string{{"vectorize"}, {"similar", "--all"}, {"index"}, {"search", "--query", "q"}} {
		for _, input := range []string{docs, docs + "*", "file://" + docs} {
			o := textml(t, "", append(command, input, "-o", docs)...)
			assert.Equal(t, 2, o.status, command)
			assert.Contains(t, o.stderr, "-o would replace the input")
		}
	}
}

func TestStandardInputHoldsOneThing(t *testing.T) {
	docs := tempFile(t, "docs.jsonl", twoDocuments)
	for _, args := range [][]string{{"vectorize", "-"}, {"search", "-", "--query", "q"}, {"search", docs, "--queries", "-"}} {
		o := textml(t, "oil\n", append(args, "--stop-words", "-")...)
		assert.Equal(t, 2, o.status, args)
		assert.Contains(t, o.stderr, "standard input cannot hold both")
	}
}

func TestWaitingForAListCanBeInterrupted(t *testing.T) {
	docs := tempFile(t, "docs.jsonl", twoDocuments)
	for _, args := range [][]string{{"search", docs, "--queries", "-"}, {"vectorize", docs, "--stop-words", "-"}} {
		ctx, cancel := context.WithCancelCause(t.Context())
		stdin, typist := io.Pipe()
		go func() {
			_, _ = io.WriteString(typist, "oil\n")
			cancel(interruption(syscall.SIGINT))
		}()
		assert.Equal(t, 130, run(ctx, args, stdin, io.Discard, io.Discard))
		assert.NoError(t, typist.Close())
	}
}

func TestMessagesNameTheFlagsForDialectsAndWindows(t *testing.T) {
	cases := filepath.Join("..", "..", "dataset", "testdata", "files")
	late := []string{"vectorize", filepath.Join(cases, "late_escape.csv"), "--format", "jsonl", "--columns", "text", "--escape"}
	assert.Contains(t, succeed(t, append(late, "backslash")...), `he said \"hi\" ok`)
	assert.Contains(t, textml(t, "", append(late, "quote")...).stderr, "as --escape can say")
	assert.Equal(t, 2, textml(t, "", append(late, "x")...).status)

	long := []string{"vectorize", filepath.Join(cases, "long31.jsonl.zst")}
	assert.Contains(t, textml(t, "", long...).stderr, "limit of 536870912; --max-window-bytes raises the limit")
	assert.Contains(t, textml(t, "", append(long, "--max-window-bytes", "4096")...).stderr, "limit of 4096;")
}
