package cluster

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"textml.example/textml/feature"
	"textml.example/textml/internal/wire"
	"textml.example/textml/linalg"
	"textml.example/textml/pipeline"
)

func TestStartSaysWhatIsWrongAndLeavesNothing(t *testing.T) {
	fake, temp, script := fakeOptions(t), t.TempDir(), writeFile(t, t.TempDir(), "script", "#!/bin/sh\n")
	t.Setenv("TMPDIR", temp)
	t.Setenv("PATH", temp)
	t.Setenv("SPARK_HOME", temp)
	_, err := Start(t.Context(), "yarn")
	require.ErrorIs(t, err, ErrNoSpark)
	assert.Contains(t, err.Error(), "set SPARK_HOME")

	for _, c := range []struct {
		master string
		option Option
		want   string
	}{
		{"", nil, "the master is empty"},
		{"yarn", SparkSubmit(filepath.Join(temp, "absent")), "cannot run the spark-submit that was named"},
		{"yarn", SparkArgs("--deploy-mode", "cluster"), "needs client mode"},
		{"yarn", SparkArgs("--deploy-mode=cluster"), "needs client mode"},
		{"yarn", Binary(script), "must be a build of this Go program"},
		{"yarn", PartitionBytes(-1), "is negative"},
		{"broken", nil, "spark-submit ended early (exit status 3)"},
		{"broken", nil, "]; Error: no such master"},
	} {
		_, err := Start(t.Context(), c.master, append(fake, c.option)...)
		assert.ErrorContains(t, err, c.want)
	}
	ctx, cancel := context.WithTimeout(t.Context(), 200*time.Millisecond)
	defer cancel()
	_, err = Start(ctx, "stuck", fake...)
	require.ErrorIs(t, err, context.DeadlineExceeded)

	t.Setenv("TEXTML_WORKER", "1")
	_, err = Start(t.Context(), "yarn", fake...)
	require.ErrorContains(t, err, "call cluster.Work first in main")

	left, err := os.ReadDir(temp)
	require.NoError(t, err)
	assert.Empty(t, left)
}

func TestArgumentsArriveAsGiven(t *testing.T) {
	var log strings.Builder
	s := startFake(t, SparkArgs("--conf", "a="+awkward), SparkArgs("`x`"), Log(&log))
	require.NoError(t, s.Close())
	assert.Contains(t, log.String(), fmt.Sprintf(`["--master" "fake" "--deploy-mode" "client" "--conf" %q %q `, "a="+awkward, "`x`"))
	_, err := s.Open(t.Context(), []string{"docs"})
	assert.ErrorIs(t, err, errClosed)
}

// lonely is an estimator with no accumulator.
type lonely struct{}

func (lonely) Plan(pipeline.Schema) (pipeline.Plan, error) { return pipeline.Plan{}, nil }

func (lonely) FitStage(context.Context, pipeline.Dataset) (pipeline.Transformer, error) {
	return pipeline.NewModel(), nil
}

func TestWhatCannotRunIsRefusedBeforeAnyPass(t *testing.T) {
	s, folder := startFake(t), t.TempDir()
	path := writeFile(t, folder, "docs.jsonl", jsonLines(0, 3))
	data, _ := openBoth(t, s, path)
	require.NoError(t, os.Remove(path))

	for want, last := range map[string]pipeline.Stage{
		"stage 2 (Word2Vec): on a cluster Spark's Word2Vec does the fitting, and it has no option Negative": &feature.Word2Vec{Negative: 5},
		"no option Sample":          pipeline.New(&feature.Word2Vec{Sample: 0.1}),
		"cannot be fitted in parts": lonely{},
		"cluster.Codecs":            pipeline.Func("text", "", func(s string) (string, error) { return s, nil }),
	} {
		_, err := data.Fit(t.Context(), pipeline.New(&feature.StringIndexer{}, &feature.Tokenizer{InputCol: "text"}, last))
		assert.ErrorContains(t, err, want)
	}
	assert.ErrorContains(t, data.Save(t.Context(), filepath.Join(folder, "out"), "xml"), `no format "xml"`)
	assert.ErrorContains(t, data.Save(t.Context(), filepath.Join(folder, "out"), LIBSVM), "needs a vector column")
	queries, err := linalg.NewMatrix(linalg.NewDense([]float64{math.NaN(), 1}))
	require.NoError(t, err)
	_, err = data.TopK(t.Context(), queries, 1, 0)
	assert.ErrorContains(t, err, "not vector")
	vectors, err := data.Transform(pipeline.NewModel(&feature.Tokenizer{}, &feature.HashingTF{NumFeatures: 2}))
	require.NoError(t, err)
	_, err = vectors.TopK(t.Context(), queries, 1, 0)
	assert.ErrorContains(t, err, "NaN")
	_, err = s.Open(t.Context(), []string{"-"})
	assert.ErrorContains(t, err, "standard input")
	_, err = new(Data).Count(t.Context())
	assert.ErrorIs(t, err, errNoData)

	_, err = data.Count(t.Context())
	assert.ErrorContains(t, err, "the input must be in storage that all executors reach")
}

func TestWorkerEndsWithItsExecutor(t *testing.T) {
	path := writeFile(t, t.TempDir(), "docs.jsonl", jsonLines(0, 3))
	data, _ := openBoth(t, startFake(t), path)
	encoded, err := job{Work: &counting{}}.encode(false)
	require.NoError(t, err)
	part, err := marshal(input{Part: data.parts[0]})
	require.NoError(t, err)
	ended := make(chan struct{})
	go func() {
		serve(new(config), bytes.NewReader(message{encoded, part}.pack()), io.Discard)
		close(ended)
	}()
	select {
	case <-ended:
	case <-time.After(time.Minute):
		t.Fatal("the worker waits for a file that nobody will send")
	}
}

func FuzzMessage(f *testing.F) {
	f.Add(newMessage("ok", 12, []byte{0, 1}).pack())
	f.Add(message{make([]byte, trustedBytes+1)}.pack())
	f.Add([]byte{255, 255, 255, 255, 255, 255, 255, 255})
	f.Fuzz(func(t *testing.T, data []byte) {
		if m, err := readMessage(bytes.NewReader(data)); err == nil {
			require.True(t, bytes.HasPrefix(data, m.pack()))
		}
	})
}

func FuzzFrame(f *testing.F) {
	schema := pipeline.NewSchema(
		pipeline.Field{Name: "a", Type: pipeline.TypeJSON}, pipeline.Field{Name: "b", Type: pipeline.TypeFloat},
		pipeline.Field{Name: "c", Type: pipeline.TypeTokens}, pipeline.Field{Name: "d", Type: pipeline.TypeVector})
	f.Add([]byte{1, 1, 0, 0, 0, 0, 0, 0, 0, 0, 112, 63, 0, 1, 1, 'x', 0, 0, 0, 5, 0})
	f.Fuzz(func(t *testing.T, values []byte) {
		// Each byte under 128 is one number, so the fuzzer gets past the checksum.
		frame, err := decodeFrame(frameFormat().Marshal(func(e *wire.Encoder) {
			for _, b := range values {
				e.Int(int(b))
			}
		}), schema)
		if err == nil {
			again, err := decodeFrame(encodeFrame(frame), schema)
			require.NoError(t, err)
			require.Equal(t, encodeFrame(frame), encodeFrame(again))
		}
	})
}
