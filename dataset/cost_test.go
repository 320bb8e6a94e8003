package dataset_test

import (
	"context"
	"fmt"
	"io"
	"iter"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/require"

	"textml.example/textml/dataset"
	"textml.example/textml/feature"
	"textml.example/textml/pipeline"
)

func openContent(t *testing.T, name, content string) *dataset.Source {
	s, err := dataset.OpenFS(fstest.MapFS{name: {Data: []byte(content)}}, name)
	require.NoError(t, err)
	require.NoError(t, s.ScanFields(t.Context()))
	return s
}

// bytesAllocated returns what a pass of one worker allocates.
func bytesAllocated(t *testing.T, pass func(context.Context) error) float64 {
	if info, _ := debug.ReadBuildInfo(); slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		t.Skip("the race detector makes pools drop their buffers")
	}
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	require.NoError(t, pass(pipeline.WithWorkers(t.Context(), 1)))
	runtime.ReadMemStats(&after)
	return float64(after.TotalAlloc - before.TotalAlloc)
}

func drain(data pipeline.Dataset) func(context.Context) error {
	return func(ctx context.Context) error {
		for _, err := range data.Batches(ctx) {
			if err != nil {
				return err
			}
		}
		return nil
	}
}

func optionalKeys(records, keys int) string {
	var b strings.Builder
	for i := range records {
		fmt.Fprintf(&b, `{"text":"record %d","k%d":%d}`+"\n", i, i%keys, i)
	}
	return b.String()
}

func TestAbsentFieldsAreNulls(t *testing.T) {
	const records, keys = 1500, 500 // several chunks, each of which lacks some keys
	all, err := pipeline.Collect(t.Context(), openContent(t, "a.jsonl", optionalKeys(records, keys)+`{"text":"last"}`))
	require.NoError(t, err)
	for k := range keys {
		c, err := all.Column(fmt.Sprint("k", k))
		require.NoError(t, err)
		for i, value := range c.Strings() {
			if has := i%keys == k && i < records; c.IsNull(i) == has || has && value != fmt.Sprint(i) {
				t.Fatalf("row %d has %q for key %d", i, value, k)
			}
		}
	}
}

func TestAbsentFieldsCostNoCells(t *testing.T) {
	for _, keys := range []int{2000, 3000} {
		s := openContent(t, "a.jsonl", optionalKeys(keys, keys))
		perCell := bytesAllocated(t, drain(s)) / float64(keys*keys)
		require.Less(t, perCell, 16.0, "with %d keys, less than the header of a string for each null", keys)
	}
}

func numberedTexts(n int) (content string, texts []string) {
	for i := range n {
		texts = append(texts, strings.Repeat(fmt.Sprintf("w%d ", i), 200))
	}
	return `{"text":"` + strings.Join(texts, "\"}\n{\"text\":\"") + `"}`, texts
}

// A keeper is a stage that embeds a built-in one, and keeps the strings that it is given.
type keeper struct {
	*feature.Tokenizer
	kept *[]string
}

func (k keeper) NewKernel(p pipeline.Plan) (pipeline.Kernel, error) {
	inner, err := k.Tokenizer.NewKernel(p)
	return func(ctx context.Context, b *pipeline.Batch) error {
		*k.kept = append(*k.kept, b.In[0].Strings()...)
		return inner(ctx, b)
	}, err
}

// A frameCache is a dataset that keeps the frames that it passes on.
type frameCache struct {
	*dataset.Source
	frames []*pipeline.Frame
}

func (c *frameCache) Splits(ctx context.Context, columns []string) iter.Seq2[func() (*pipeline.Frame, error), error] {
	return func(yield func(func() (*pipeline.Frame, error), error) bool) {
		for split, err := range c.Source.Splits(ctx, columns) {
			var f *pipeline.Frame
			if err == nil {
				f, err = split()
				c.frames = append(c.frames, f)
			}
			if !yield(func() (*pipeline.Frame, error) { return f, nil }, err) {
				return
			}
		}
	}
}

func TestTextsMayBeKept(t *testing.T) {
	content, want := numberedTexts(600)
	source, ctx := openContent(t, "a.jsonl", content), pipeline.WithWorkers(t.Context(), 1)
	var kept []string
	var frames []*pipeline.Frame
	run := func(data pipeline.Dataset, columns []string, stages ...pipeline.Transformer) {
		out, err := pipeline.NewModel(stages...).Stream(data, columns...)
		require.NoError(t, err)
		for f, err := range out.Batches(ctx) {
			require.NoError(t, err)
			frames = append(frames, f)
		}
	}
	readFrames := func(frames []*pipeline.Frame, column string) {
		for _, f := range frames {
			texts, err := f.Strings(column)
			require.NoError(t, err)
			kept = append(kept, texts...)
		}
	}
	tokens := []string{"tokens"}
	for name, keep := range map[string]func(){
		"by a kernel": func() { run(source, tokens, keeper{&feature.Tokenizer{}, &kept}) },
		"by a Func": func() {
			run(source, []string{"tokens", "n"}, &feature.Tokenizer{}, pipeline.Func("text", "n", func(s string) (float64, error) {
				kept = append(kept, s)
				return 0, nil
			}))
		},
		"in the frames of Batches": func() {
			run(source, nil, &feature.Tokenizer{})
			readFrames(frames, "text")
		},
		"by a dataset in between": func() {
			cache := &frameCache{Source: source}
			run(cache, tokens, &feature.Tokenizer{})
			readFrames(cache.frames, "text")
		},
		"by the function of Map": func() {
			for texts, err := range pipeline.Map(ctx, source, nil, func() func(*pipeline.Frame) ([]string, error) {
				return func(f *pipeline.Frame) ([]string, error) { return f.Strings("text") }
			}) {
				require.NoError(t, err)
				kept = append(kept, texts...)
			}
		},
	} {
		kept, frames = nil, nil
		keep()
		require.True(t, strings.Join(want, "|") == strings.Join(kept, "|"), "texts kept %s have changed", name)
	}
}

func TestFittingAllocatesNoTextForEachBatch(t *testing.T) {
	cost := func(documents int) (read, allocated float64) {
		content, _ := numberedTexts(documents)
		source := openContent(t, "a.jsonl", content)
		return float64(len(content)), bytesAllocated(t, func(ctx context.Context) error {
			_, err := pipeline.New(&feature.RegexTokenizer{}, &feature.HashingTF{NumFeatures: 64}, &feature.IDF{}).Fit(ctx, source)
			return err
		})
	}
	smallRead, small := cost(1000)
	largeRead, large := cost(6000)
	require.Less(t, large-small, (largeRead-smallRead)/2)
}

func TestALongDocumentIsCopiedFewTimes(t *testing.T) {
	model := pipeline.NewModel(&feature.RegexTokenizer{}, &feature.StopWordsRemover{}, &feature.HashingTF{})
	for _, size := range []int{5 << 20, 6 << 20} {
		const sentence = "The quick brown fox jumps over the sleeping dogs. "
		source := openContent(t, "a.jsonl", `{"text":"`+strings.Repeat(sentence, size/len(sentence))+`"}`)
		out, err := model.Stream(source)
		require.NoError(t, err)
		for name, write := range map[string]func(context.Context, io.Writer, pipeline.Dataset) error{
			"JSON Lines": dataset.WriteJSONLines, "Parquet": dataset.WriteParquet,
		} {
			allocated := bytesAllocated(t, func(ctx context.Context) error { return write(ctx, io.Discard, out) })
			require.Less(t, allocated/float64(size), 10.0, name)
		}
	}
}
