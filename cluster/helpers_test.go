package cluster

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"textml.example/textml/dataset"
	"textml.example/textml/feature"
	"textml.example/textml/persist"
	"textml.example/textml/pipeline"
	"textml.example/textml/search"
)

var startedAsWorker = isWorker()

// TestMain lets the test binary be a worker and a fake spark-submit too.
func TestMain(m *testing.M) {
	if startedAsWorker {
		fmt.Print("printed before Work \x01textml")
	}
	if Work(testOptions()...) {
		return
	}
	if len(os.Args) > 1 && os.Args[1] == "--master" {
		os.Exit(runFakeSpark(os.Args[1:]))
	}
	m.Run()
}

func testOptions() []Option {
	return []Option{Codecs(persist.StructCodec[mischief]("test.Mischief")), OwnSearch(search.ScoreBy(frequency{}))}
}

// frequency is a scorer of a user's own.
type frequency struct{}

func (frequency) Score(m search.Match) float64 { return m.TermFreq / m.DocFreq }

// mischief is a stage of a user's own. It copies the text, and does something
// else at the document that has the word "needle".
type mischief struct{ Do, File string }

func (m *mischief) Plan(in pipeline.Schema) (pipeline.Plan, error) { return m.stage().Plan(in) }

func (m *mischief) NewKernel(p pipeline.Plan) (pipeline.Kernel, error) { return m.stage().NewKernel(p) }

func (m *mischief) stage() pipeline.Transformer {
	return pipeline.Func("text", "copy", func(text string) (string, error) {
		if !strings.Contains(text, "needle") {
			return text, nil
		}
		return text, m.act()
	})
}

func (m *mischief) act() error {
	if !startedAsWorker && (len(os.Args) < 2 || os.Args[1] != "--master") {
		return nil // this is the run on one machine that the cluster is compared with
	}
	switch m.Do {
	case "print":
		fmt.Println("printed by a stage")
	case "fail":
		return errors.New(`the stage's "own" fault`)
	case "touch":
		return os.Chtimes(m.File, time.Time{}, time.Now().Add(24*time.Hour))
	case "crash":
		fmt.Fprintln(os.Stderr, "last words")
		os.Exit(7)
	case "disarm":
		self, err := os.Executable()
		return errors.Join(err, os.Chmod(self, 0o600))
	case "hang":
		if err := os.WriteFile(m.File, []byte(strconv.Itoa(os.Getpid())), 0o600); err != nil {
			return err
		}
		time.Sleep(time.Hour)
	case "end executor":
		return endOwnExecutor(m.File)
	}
	return nil
}

// endOwnExecutor kills the executor that started this worker, unless the file
// says that one was killed already.
func endOwnExecutor(file string) error {
	once, err := os.OpenFile(file, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if errors.Is(err, os.ErrExist) {
		return nil
	} else if err != nil {
		return err
	}
	parent := os.Getppid()
	if parent <= 1 || !startedAsWorker {
		return errors.New("the worker has no executor")
	}
	if _, err := fmt.Fprint(once, parent); errors.Join(err, once.Close()) != nil {
		return errors.New("cannot record the executor")
	}
	executor, err := os.FindProcess(parent)
	if err == nil {
		err = executor.Kill()
	}
	time.Sleep(time.Minute) // the worker ends when its pipe does
	return err
}

// awkward is a folder's name that a shell, a URL or a list would mangle.
const awkward = `a b, 'c' "d" $e;é%20#`

const needleRow = 301

// article returns the title, text and topic of document i. Titles repeat nearly and exactly.
func article(i int) (title, text, topic string) {
	topics := [][]string{
		strings.Fields("oil price barrel market export tanker"),
		strings.Fields("match goal league striker season coach"),
		strings.Fields("orbit rocket launch probe comet señal"),
	}
	random := rand.New(rand.NewPCG(uint64(i), 1))
	var words []string
	for range 6 + random.IntN(10) {
		words = append(words, topics[i%3][random.IntN(6)], "w"+strconv.Itoa(random.IntN(300)))
	}
	if i == needleRow {
		words = append(words, "needle")
	}
	title = fmt.Sprintf("Daily briefing on %s %d", topics[i%3][0], i%40)
	if i%25 == 0 {
		title = fmt.Sprintf("%x", random.Uint64())
	}
	return title, strings.Join(words, " "), topics[i%3][0]
}

// jsonLines has documents from to to-1, some with no id, among records with no text.
func jsonLines(from, to int) string {
	var b strings.Builder
	for i := from; i < to; i++ {
		title, text, topic := article(i)
		id := fmt.Sprintf(`"id":"d%d",`, i)
		if i%2 == 1 {
			id = ""
		}
		fmt.Fprintf(&b, `{%s"title":%q,"text":%q,"topic":%q}`+"\n", id, title, text, topic)
		if i%50 == 7 {
			b.WriteString(`{"text":null,"topic":"none"}` + "\r\n")
		}
	}
	return b.String()
}

func gzipped(t *testing.T, text string) string {
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	_, err := w.Write([]byte(text))
	require.NoError(t, errors.Join(err, w.Close()))
	return b.String()
}

func writeFile(t *testing.T, folder, name, content string) string {
	t.Helper()
	path := filepath.Join(folder, name)
	require.NoError(t, os.MkdirAll(filepath.Dir(path), 0o700))
	require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

// corpus writes 600 documents as a folder of files, which partBytes cuts into more than 8 parts.
func corpus(t *testing.T, folder string) string {
	folder = filepath.Join(folder, awkward)
	writeFile(t, folder, "1.jsonl", jsonLines(0, 450))
	writeFile(t, folder, "2.json.gz", gzipped(t, jsonLines(450, 550)))
	writeFile(t, folder, "3.jsonl", "")
	writeFile(t, folder, "4.jsonl", jsonLines(550, 600))
	return folder
}

const partBytes = 10_000

// openBoth opens the same input on the cluster and on this machine.
func openBoth(t *testing.T, s *Session, path string, opts ...dataset.Option) (*Data, *dataset.Source) {
	t.Helper()
	remote, err := s.Open(t.Context(), []string{path}, opts...)
	require.NoError(t, err)
	local, err := dataset.Open(path, opts...)
	require.NoError(t, err)
	return remote, local
}

func printed(t *testing.T, data pipeline.Dataset) string {
	t.Helper()
	var b strings.Builder
	require.NoError(t, dataset.WriteJSONLines(t.Context(), &b, data))
	return b.String()
}

// output is what model makes of data on this machine.
func output(t *testing.T, model *pipeline.PipelineModel, data pipeline.Dataset, columns ...string) string {
	t.Helper()
	out, err := model.Stream(data, columns...)
	require.NoError(t, err)
	return printed(t, out)
}

func tfidf(first ...pipeline.Stage) *pipeline.Pipeline {
	return pipeline.New(append(first, &feature.Tokenizer{}, &feature.HashingTF{NumFeatures: 512}, &feature.IDF{OutputCol: "features"})...)
}

func startFake(t *testing.T, opts ...Option) *Session {
	t.Helper()
	s, err := Start(t.Context(), "fake", append(fakeOptions(t), opts...)...)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, s.Close()) })
	return s
}

func fakeOptions(t *testing.T) []Option {
	self, err := os.Executable()
	require.NoError(t, err)
	t.Setenv("GORACE", "atexit_sleep_ms=0")
	return append(testOptions(), SparkSubmit(self), PartitionBytes(partBytes))
}

// cancelWhenExists returns a context that ends once a file has content.
func cancelWhenExists(t *testing.T, file string) context.Context {
	ctx, cancel := context.WithCancel(t.Context())
	go func() {
		defer cancel()
		for data := []byte(nil); len(data) == 0 && ctx.Err() == nil; data, _ = os.ReadFile(file) {
			time.Sleep(10 * time.Millisecond)
		}
	}()
	return ctx
}
