//go:build integration

package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"textml.example/textml/internal/testenv"
)

// The test's documents are padded to about corpusBytes, far more than any result.
const corpusBytes, corpusParts = 6 << 20, 3

// A sparkRunner runs the built command with --master.
type sparkRunner struct{ program, python, temp string }

func (r sparkRunner) command(t *testing.T, master string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(t.Context(), r.program, append(args, "--master", master, "--spark-submit", filepath.Join(filepath.Dir(r.python), "spark-submit"),
		"--conf", "spark.ui.enabled=false", "--conf", "spark.driver.host=127.0.0.1", "--spark-arg=--driver-java-options=-XX:TieredStopAtLevel=1 -XX:+UseSerialGC")...)
	cmd.Env = append(append(os.Environ(), testenv.SparkEnv(r.python)...), "TMPDIR="+r.temp, "SPARK_HOME=")
	return cmd
}

// sparkWork is what Spark's own event log says of a command.
type sparkWork struct{ tasks, bytesToDriver int }

// run runs the command, which must exit with 0.
func (r sparkRunner) run(t *testing.T, args ...string) (outcome, sparkWork) {
	t.Helper()
	var stdout, stderr strings.Builder
	events := t.TempDir()
	cmd := r.command(t, "local[2]", append(args, "--partition-bytes", strconv.Itoa(corpusBytes/corpusParts),
		"--conf", "spark.eventLog.enabled=true", "--conf", "spark.eventLog.dir="+events)...)
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	require.NoError(t, cmd.Run(), stderr.String())
	r.leftNothing(t)

	logs, err := os.ReadDir(events)
	require.NoError(t, err)
	require.Len(t, logs, 1)
	log, err := os.ReadFile(filepath.Join(events, logs[0].Name()))
	require.NoError(t, err)
	var work sparkWork
	for line := range bytes.Lines(log) {
		var event struct {
			Event   string
			Metrics struct {
				Result int `json:"Result Size"`
			} `json:"Task Metrics"`
		}
		require.NoError(t, json.Unmarshal(line, &event))
		if event.Event == "SparkListenerTaskEnd" {
			work.tasks, work.bytesToDriver = work.tasks+1, work.bytesToDriver+event.Metrics.Result
		}
	}
	t.Logf("%s: %+v", args[0], work)
	return outcome{0, stdout.String(), stderr.String()}, work
}

// succeed runs the command, and checks that the executors did the work: there
// were tasks, and what they sent to the driver is too little to be the documents.
func (r sparkRunner) succeed(t *testing.T, args ...string) outcome {
	t.Helper()
	o, work := r.run(t, args...)
	assert.GreaterOrEqual(t, work.tasks, corpusParts)
	assert.Less(t, work.bytesToDriver, corpusBytes/2)
	return o
}

// leftNothing looks for temporary files, and for processes that were started from them.
func (r sparkRunner) leftNothing(t *testing.T) {
	t.Helper()
	files, err := os.ReadDir(r.temp)
	require.NoError(t, err)
	assert.Empty(t, files)
	commands, err := filepath.Glob("/proc/[0-9]*/cmdline")
	require.NoError(t, err)
	for _, path := range commands {
		line, _ := os.ReadFile(path) // the process may have ended
		assert.False(t, bytes.Contains(line, []byte(r.temp)), "%q", line)
	}
}

func readParts(t *testing.T, folder, extension string) (all string) {
	entries, err := os.ReadDir(folder)
	require.NoError(t, err)
	require.Greater(t, len(entries), 2)
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), "part-") && strings.HasSuffix(entry.Name(), extension) {
			data, err := os.ReadFile(filepath.Join(folder, entry.Name()))
			require.NoError(t, err)
			all += string(data)
		}
	}
	return all
}

func TestCommandsOnSpark(t *testing.T) {
	r := sparkRunner{python: testenv.Python(t, testenv.Spark3), program: filepath.Join(t.TempDir(), "text ml"), temp: t.TempDir()}
	built, err := exec.CommandContext(t.Context(), "go", "build", "-o", r.program, ".").CombinedOutput()
	require.NoError(t, err, "%s", built)

	var lines strings.Builder
	padding := strings.Repeat(" ", corpusBytes/60)
	for i := range 60 {
		topic := []string{"oil", "goal", "comet"}[i%3]
		fmt.Fprintf(&lines, `{"title":"%x","text":"%s w%d w%d%s news","topic":%q}`+"\n", i*7919*7919, topic, i%7, i%11, padding, topic)
	}
	lines.WriteString(`{"text":null}` + "\n" + `{"text":"oil with no label"}` + "\n")
	docs := tempFile(t, `a b, 'c' "d" $e.jsonl`, lines.String())
	folder := filepath.Join(t.TempDir(), `x y, "z"`)
	require.NoError(t, os.Mkdir(folder, 0o700))

	t.Run("fit and transform", func(t *testing.T) {
		model, out := filepath.Join(folder, "model"), filepath.Join(folder, "out")
		want := textml(t, "", "fit", docs, "--label", "topic", "--num-features", "64", "-o", model+".zip")
		assert.Equal(t, want, r.succeed(t, "fit", docs, "--label", "topic", "--num-features", "64", "-o", "file://"+model))
		same := []string{"transform", docs, "--columns", "features,prediction", "--model"}
		assert.Equal(t, succeed(t, append(same, model+".zip")...), succeed(t, append(same, model)...))
		r.succeed(t, "transform", docs, "--model", "file://"+model, "--columns", "title,features,prediction", "-o", out)
		assert.Equal(t, succeed(t, "transform", docs, "--model", model, "--columns", "title,features,prediction"), readParts(t, out, ".jsonl"))
	})
	t.Run("vectorize", func(t *testing.T) {
		out := filepath.Join(folder, "vectors")
		r.succeed(t, "vectorize", docs, "--limit", "50", "--normalize", "-o", out)
		assert.Equal(t, succeed(t, "vectorize", docs, "--limit", "50", "--normalize"), readParts(t, out, ".txt"))
	})
	news := tempFile(t, "news.jsonl", `{"_id":"n","title":"","contents":[{"subtype":"paragraph","content":"ferry ferry times"}]}`)
	for _, args := range [][]string{
		{
			"search", docs, news, searchCase("beir-blank-title.jsonl"), searchCase("collection.tsv"), searchCase("smart.all"),
			"--queries", tempFile(t, "queries.tsv", "q7\tcomet w3\nq9\tferry 48213\n"), "--format", "trec",
		},
		{"similar", docs, "--doc", "41"},
	} {
		t.Run(args[0], func(t *testing.T) {
			want := textml(t, "", args...)
			require.Greater(t, strings.Count(want.stdout, "\n"), 3)
			assert.Equal(t, want, r.succeed(t, args...))
		})
	}
	t.Run("rows for standard output are seen to pass the driver", func(t *testing.T) {
		args := []string{"vectorize", docs, "--columns", "text", "--format", "jsonl"}
		got, work := r.run(t, args...)
		assert.True(t, textml(t, "", args...) == got, "the output differs")
		assert.Greater(t, work.bytesToDriver, corpusBytes/2)
	})
	t.Run("Ctrl-C", func(t *testing.T) {
		out := filepath.Join(folder, "interrupted")
		succeed(t, "fit", docs, "-o", out+".zip")
		cmd := r.command(t, "local[2]", "transform", docs, "--model", out+".zip", "--columns", "features", "-o", out, "--partition-bytes", "1500")
		require.NoError(t, cmd.Start())
		require.Eventually(t, func() bool {
			parts, _ := os.ReadDir(filepath.Join(out, "_temporary", "0"))
			return len(parts) > 2
		}, 3*time.Minute, 20*time.Millisecond)
		require.NoError(t, cmd.Process.Signal(syscall.SIGINT))
		require.Error(t, cmd.Wait())
		assert.NoDirExists(t, out)
		r.leftNothing(t)
	})
}
