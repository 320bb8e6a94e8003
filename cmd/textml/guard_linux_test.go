package main

import (
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// enterProject makes the working folder one with every kind of input, and other names for them.
func enterProject(t *testing.T) {
	t.Chdir(t.TempDir())
	require.NoError(t, os.MkdirAll("docs/sub", 0o750))
	for name, content := range map[string]string{
		"docs/a.jsonl": twoDocuments, "docs/sub/b.jsonl": twoDocuments, "far.jsonl": twoDocuments, "d.jsonl": twoDocuments,
		"stop.txt": "the\n", "queries.txt": "oil\n", "log": "earlier\n",
	} {
		require.NoError(t, os.WriteFile(name, []byte(content), 0o600))
	}
	for link, target := range map[string]string{"soft": "d.jsonl", "via": "docs/sub", "docs/c.jsonl": "../far.jsonl"} {
		require.NoError(t, os.Symlink(target, link))
	}
	require.NoError(t, os.Link("docs/a.jsonl", "hard"))
	for _, call := range []string{"fit d.jsonl -o model", "fit d.jsonl -o m.zip", "index d.jsonl -o idx"} {
		succeed(t, strings.Fields(call+" --stop-words none")...)
	}
}

// snapshot returns the content of each file under the working folder.
func snapshot(t *testing.T) map[string]string {
	files := map[string]string{}
	require.NoError(t, filepath.WalkDir(".", func(name string, e fs.DirEntry, err error) error {
		if err == nil && e.Type().IsRegular() {
			var content []byte
			content, err = os.ReadFile(name)
			files[name] = string(content)
		}
		return err
	}))
	return files
}

func TestNoOutputHarmsAnInput(t *testing.T) {
	enterProject(t)
	require.NoError(t, os.Mkdir("hits", 0o750))
	require.NoError(t, os.WriteFile("hits/1-oil.txt", []byte("oil\n"), 0o600))
	before := snapshot(t)
	for _, call := range []string{
		"vectorize docs -o docs/a.jsonl", "vectorize docs -o via/b.jsonl", "vectorize docs -o via/../a.jsonl",
		"vectorize docs -o hard", "vectorize docs -o far.jsonl", "vectorize d.jsonl -o soft", "vectorize soft -o ./d.jsonl",
		"vectorize do* -o docs/sub/b.jsonl", "vectorize {d,far}.jsonl -o far.jsonl",
		"vectorize d.jsonl --stop-words stop.txt -o stop.txt", "index d.jsonl --stop-words stop.txt -o stop.txt",
		"index docs -o hard", "similar docs --all -o hard",
		"transform --model m.zip d.jsonl -o m.zip", "transform --model model d.jsonl -o model/metadata/part-00000",
		"transform --model model d.jsonl -o model/metadata/new", "similar d.jsonl --all --model m.zip -o m.zip",
		"inspect m.zip -o m.zip", "inspect model -o model/new",
		"search --index idx --query oil -o idx", "search d.jsonl --queries queries.txt -o queries.txt",
		"search d.jsonl --queries hits/1-oil.txt --output-dir hits",
		"fit model/metadata/part-00000 -o model --overwrite", "fit . -o m.zip --overwrite",
	} {
		o := textml(t, "", strings.Fields(call)...)
		assert.Equal(t, 2, o.status, call)
		assert.Regexp(t, "would (replace|write into)", o.stderr, call)
	}
	assert.Equal(t, before, snapshot(t))

	succeed(t, "index", "far.jsonl", "-o", "idx", "--add")
	o := textml(t, "", "vectorize", "docs", "-o", "via/new.txt")
	assert.Zero(t, o.status)
	assert.Contains(t, o.stderr, "warning: via/new.txt is in the input folder docs")
}

func TestNoRunReadsItsOwnOutput(t *testing.T) {
	enterProject(t)
	open := func(name string, flag int) *os.File {
		f, err := os.OpenFile(name, flag, 0o600)
		require.NoError(t, err)
		t.Cleanup(func() { f.Close() })
		return f
	}
	const appending = os.O_WRONLY | os.O_CREATE | os.O_APPEND
	input, inFolder := open("d.jsonl", appending), open("docs/sub/out", appending)
	before := snapshot(t)
	for call, stdout := range map[string]*os.File{
		"vectorize d.jsonl": input, "vectorize -": input, "vectorize docs": inFolder, "vectorize docs/*/*": inFolder,
		"vectorize - -o soft": open("log", appending),
	} {
		var stderr strings.Builder
		assert.Equal(t, 2, run(t.Context(), strings.Fields(call), open("d.jsonl", os.O_RDONLY), stdout, &stderr), call)
		assert.Contains(t, stderr.String(), "the input", call)
	}
	assert.Equal(t, 2, run(t.Context(), []string{"vectorize", "d.jsonl"}, nil, input, input))
	assert.Equal(t, before, snapshot(t))
}

func TestStandardOutputByAnyName(t *testing.T) {
	enterProject(t)
	require.NoError(t, os.Symlink("/dev/stdout", "alias"))
	want := "earlier\n"
	for _, name := range []string{"/dev/stdout", "/dev/fd/1", "alias", "log"} {
		log, err := os.OpenFile("log", os.O_WRONLY|os.O_APPEND, 0)
		require.NoError(t, err)
		cmd := process(t, os.Stderr, "vectorize", "d.jsonl", "-o", name)
		cmd.Stdout = log
		require.NoError(t, cmd.Run())
		require.NoError(t, log.Close())
		want += succeed(t, "vectorize", "d.jsonl")
		assert.Equal(t, want, snapshot(t)["log"], name)
	}
}

func TestAnIndexGoesThroughAFIFO(t *testing.T) {
	enterProject(t)
	require.NoError(t, syscall.Mkfifo("fifo", 0o600))
	done := make(chan outcome)
	go func() { done <- textml(t, "", "index", "d.jsonl", "--stop-words", "none", "-o", "fifo") }()
	content, err := os.ReadFile("fifo")
	require.NoError(t, err)
	require.Equal(t, snapshot(t)["idx"], string(content))
	assert.Zero(t, (<-done).status)
}

func TestANameGetsWhatItPromisesOrARefusal(t *testing.T) {
	enterProject(t)
	for call, start := range map[string]string{
		"vectorize d.jsonl -o v.csv":                              "features\n\"(262144,[",
		"transform --model model d.jsonl --columns text -o p.csv": "text\n",
		"vectorize d.jsonl --columns text -o v.tsv":               "text\tfeatures\n",
		"vectorize d.jsonl -o v.json":                             `{"features":`,
		"vectorize d.jsonl -o v.txt.gzip":                         "\x1f\x8b",
		"similar docs --doc 0 -o near.tsv":                        "0\t1\t",
		"inspect model -o about.zst":                              "\x28\xb5",
	} {
		args := strings.Fields(call)
		succeed(t, args...)
		assert.Equal(t, start, snapshot(t)[args[len(args)-1]][:len(start)], call)
	}
	before := snapshot(t)
	for _, call := range []string{
		"vectorize d.jsonl -o x.xlsx", "vectorize d.jsonl -o x.jsonl.bz2", "vectorize d.jsonl --format jsonl -o x.csv",
		"transform --model model d.jsonl -o x.zip", "similar d.jsonl --all -o x.parquet", "inspect model -o x.csv",
		"search d.jsonl --query oil -o x.xz", "search d.jsonl --query oil --format table -o x.tsv",
		"index d.jsonl -o x.gz", "index d.jsonl -o x.parquet", "fit d.jsonl -o x.tar.gz", "fit d.jsonl -o x.onnx",
	} {
		o := textml(t, "", strings.Fields(call)...)
		assert.Equal(t, 2, o.status, call)
		assert.Contains(t, o.stderr, "-o x.", call)
	}
	assert.Equal(t, before, snapshot(t))
}

func TestTablesAreSafeUnlessVerbatim(t *testing.T) {
	args := []string{"vectorize", tempFile(t, "d.txt", "=1+1\n"), "--columns", "text", "--format", "csv"}
	assert.Contains(t, succeed(t, args...), "\n'=1+1,")
	assert.Contains(t, succeed(t, append(args, "--verbatim")...), "\n=1+1,")

	var shown strings.Builder
	_, err := terminalText{&shown}.Write([]byte("a\t\x1b[2J\r\nb"))
	require.NoError(t, err)
	assert.Equal(t, "a\t\\u001b[2J\\r\nb", shown.String())
}

func TestASecondOutputIsGuardedToo(t *testing.T) {
	enterProject(t)
	for flags, want := range map[string]string{
		"--removed soft": "would replace the input", "--removed x -o ./x": "name the same file",
		"--removed x.csv": "its formats are jsonl", "--removed x.jsonl -o y": "",
	} {
		cmd := &cobra.Command{Use: "new INPUT"}
		cmd.Flags().StringP("output", "o", "", "`FILE`")
		cmd.Flags().String("removed", "", "`FILE`")
		markOutput(cmd, "removed", "jsonl")
		require.NoError(t, cmd.ParseFlags(strings.Fields(flags)))
		if err := new(app).guardOutputs(cmd, []string{"d.jsonl"}); want == "" {
			assert.NoError(t, err)
		} else {
			assert.ErrorContains(t, err, want)
		}
	}
}

func TestALaterParquetFileIsNotRounded(t *testing.T) {
	enterProject(t)
	long := `{"n":0.5,"text":"` + strings.Repeat("a", 1<<10) + "\"}\n"
	for name, rows := range map[string]string{"a": strings.Repeat(long, 400), "b": `{"n":9007199254740993,"text":"b"}`} {
		succeed(t, "vectorize", tempFile(t, "d.jsonl", rows), "--columns", "text,n", "-o", name+".parquet")
	}
	assert.Contains(t, succeed(t, "vectorize", "*.parquet", "--columns", "n", "--format", "csv"), "\n9007199254740993,")
}

func TestRemoteOutputsAreComparedByName(t *testing.T) {
	for input, covered := range map[string]bool{
		"hdfs://nn/user/a/docs/x.json": true, "hdfs:///user/a/docs/": true, "/user/a/d*": true, "docs/{x,y}.json": true,
		"hdfs://other/user/a/docs": false, "s3a://nn/user/a/docs": false, "/a/docs": false, "hdfs://nn/user/a/doc": false,
	} {
		assert.Equal(t, covered, covers(input, "hdfs://nn/user/a/docs/x.json"), input)
	}
}

// The guard knows a path and the choices of --format by their help, so every flag must be plain about them.
func TestTheGuardKnowsEveryFlag(t *testing.T) {
	for _, cmd := range new(app).rootCommand().Commands() {
		cmd.Flags().VisitAll(func(f *pflag.Flag) {
			placeholder, _ := pflag.UnquoteUsage(f)
			if strings.HasPrefix(f.Value.Type(), "string") {
				assert.Contains(t, f.Usage, "`", "%s --%s does not say what its value is", cmd.Name(), f.Name)
			}
			if f.Name == "format" {
				assert.Contains(t, placeholder, "|", cmd.Name())
			}
		})
	}
}
