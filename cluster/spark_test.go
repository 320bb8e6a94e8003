//go:build integration && unix

package cluster

import (
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"textml.example/textml/classification"
	"textml.example/textml/dataset"
	"textml.example/textml/feature"
	"textml.example/textml/internal/testenv"
	"textml.example/textml/persist"
	"textml.example/textml/pipeline"
	"textml.example/textml/tuning"
)

// startSpark starts a real Spark on loopback, with an awkward temporary folder
// that must be empty, and its processes gone, after the test.
func startSpark(t *testing.T, version, master string, opts ...Option) *Session {
	python := testenv.Python(t, version)
	temp := filepath.Join(t.TempDir(), "temp 'folder'")
	require.NoError(t, os.Mkdir(temp, 0o700))
	for _, variable := range append(testenv.SparkEnv(python), "TMPDIR="+temp, "SPARK_HOME=") {
		name, value, _ := strings.Cut(variable, "=")
		t.Setenv(name, value)
	}
	const quickJVM = "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC"
	s, err := Start(t.Context(), master, append(append(testOptions(), opts...),
		SparkSubmit(filepath.Join(filepath.Dir(python), "spark-submit")), PartitionBytes(partBytes),
		SparkArgs("--driver-java-options", quickJVM, "--conf", "spark.executor.extraJavaOptions="+quickJVM,
			"--conf", "spark.ui.enabled=false", "--conf", "spark.driver.host=127.0.0.1", "--name", awkward))...)
	require.NoError(t, err)
	t.Setenv("TMPDIR", filepath.Dir(temp))
	t.Cleanup(func() {
		require.NoError(t, s.Close())
		left, err := os.ReadDir(temp)
		require.NoError(t, err)
		assert.Empty(t, left)
		assert.Eventually(t, func() bool { return syscall.Kill(-s.cmd.Process.Pid, 0) != nil }, 10*time.Second, 50*time.Millisecond)
	})
	return s
}

func TestOnSpark(t *testing.T) {
	for _, version := range []string{testenv.Spark3, testenv.Spark4} {
		t.Run(version, func(t *testing.T) {
			mounted := t.TempDir()
			s := startSpark(t, version, "local-cluster[2,1,2048]", SparkArgs("--conf", "spark.hadoop.fs.viewfs.mounttable.test.link./data=file://"+mounted))
			parity(t, s)
			docs := corpus(t, t.TempDir())
			t.Run("another file system", func(t *testing.T) { otherFileSystem(t, s, mounted) })
			t.Run("pages", func(t *testing.T) { manyBatches(t, s) })
			t.Run("logistic regression", func(t *testing.T) { sparkFitsLogistic(t, s, docs) })
			t.Run("word2vec", func(t *testing.T) { sparkFitsWord2Vec(t, s, docs) })
			t.Run("crash", func(t *testing.T) { workerCrashes(t, s, docs) })
			t.Run("lost executor", func(t *testing.T) { executorIsLost(t, s, docs) })
		})
	}
}

// otherFileSystem uses paths that only Hadoop can resolve.
func otherFileSystem(t *testing.T, s *Session, mounted string) {
	const root = "viewfs://test/data/"
	local, err := dataset.Open(writeFile(t, mounted, "in/docs.jsonl", jsonLines(0, 70)))
	require.NoError(t, err)
	remote, err := s.Open(t.Context(), []string{root + "in"})
	require.NoError(t, err)
	require.NoError(t, remote.Save(t.Context(), root+"out", JSONLines))
	assert.FileExists(t, filepath.Join(mounted, "out", "_SUCCESS"))
	remote, err = s.Open(t.Context(), []string{root + "{out,none}/*"})
	require.NoError(t, err)
	assert.Equal(t, printed(t, local), printed(t, remote))

	model, err := tfidf().Fit(t.Context(), local)
	require.NoError(t, err)
	saved, fetched := filepath.Join(t.TempDir(), awkward), filepath.Join(t.TempDir(), awkward)
	require.NoError(t, persist.Save(saved, model))
	require.NoError(t, s.Upload(t.Context(), saved, root+"model", false))
	require.ErrorIs(t, s.Upload(t.Context(), saved, root+"model", false), fs.ErrExist)
	require.ErrorIs(t, s.Upload(t.Context(), saved, root+"in", true), fs.ErrExist)
	require.NoError(t, s.Upload(t.Context(), saved, root+"model", true))
	require.NoError(t, s.Download(t.Context(), root+"model", fetched))
	loaded, err := persist.Load(fetched)
	require.NoError(t, err)
	assert.Equal(t, output(t, model, local), output(t, loaded, local))
}

// manyBatches streams one partition that is more than the driver holds at once.
func manyBatches(t *testing.T, s *Session) {
	var text strings.Builder
	for i := range 45 {
		text.WriteString(strings.Repeat("row "+strconv.Itoa(i)+" ", 20_000) + "\n")
	}
	remote, local := openBoth(t, s, writeFile(t, t.TempDir(), "long.txt.gz", gzipped(t, text.String())))
	assert.True(t, printed(t, local) == printed(t, remote), "the rows differ")
}

func sparkFitsLogistic(t *testing.T, s *Session, docs string) {
	remote, local := openBoth(t, s, docs, dataset.Limit(90))
	p := pipeline.New(&feature.Tokenizer{}, &feature.HashingTF{NumFeatures: 32, OutputCol: "features"}, &feature.Normalizer{},
		&feature.StringIndexer{InputCol: "topic", OutputCol: "class"}, &classification.LogisticRegression{LabelCol: "class", RegParam: 0.5, Tol: new(1e-9)})
	var probabilities [2][]float64
	for i, fit := range []func() (*pipeline.PipelineModel, error){
		func() (*pipeline.PipelineModel, error) { return p.Fit(t.Context(), local) },
		func() (*pipeline.PipelineModel, error) { return remote.Fit(t.Context(), p) },
	} {
		model, err := fit()
		require.NoError(t, err)
		unlabelled, err := pipeline.Collect(t.Context(), local, "text")
		require.NoError(t, err)
		out, err := model.Transform(t.Context(), unlabelled, "probability")
		require.NoError(t, err)
		vectors, err := out.Vectors("probability")
		require.NoError(t, err)
		for _, v := range vectors.All() {
			probabilities[i] = append(probabilities[i], v.Dense()...)
		}
	}
	assert.InDeltaSlice(t, probabilities[0], probabilities[1], 1e-4, "two optimisers of one objective")

	wide := []pipeline.Stage{&feature.Tokenizer{}, &feature.HashingTF{NumFeatures: 1 << 21}}
	_, _, err := remote.FitClassifier(t.Context(), &tuning.TextClassifier{LabelCol: "title", Features: wide})
	assert.ErrorContains(t, err, "Spark's driver needs over")
}

func sparkFitsWord2Vec(t *testing.T, s *Session, docs string) {
	remote, _ := openBoth(t, s, docs)
	model, err := remote.Fit(t.Context(), pipeline.New(&feature.Tokenizer{}, &feature.Word2Vec{VectorSize: 16, MinCount: 100, MaxIter: 3}))
	require.NoError(t, err)
	words, _ := pipeline.Find[*feature.Word2VecModel](model)
	synonyms, err := words.FindSynonyms("señal", 5)
	require.NoError(t, err)
	for _, synonym := range synonyms {
		assert.Contains(t, []string{"orbit", "rocket", "launch", "probe", "comet"}, synonym.Word)
	}
	require.NoError(t, persist.Save(filepath.Join(t.TempDir(), "model"), model))
}

func workerCrashes(t *testing.T, s *Session, docs string) {
	remote, _ := openBoth(t, s, docs)
	_, err := remote.Fit(t.Context(), tfidf(&mischief{Do: "crash"}))
	require.EqualError(t, err, "cluster: fitting stage 3 (IDF): a worker ended with status 7; the worker printed: last words")

	_, err = remote.Fit(t.Context(), tfidf(&mischief{Do: "disarm"}))
	require.NoError(t, err, "a binary that lost its execute bit still runs")
}

func executorIsLost(t *testing.T, s *Session, docs string) {
	remote, local := openBoth(t, s, docs)
	killed := filepath.Join(t.TempDir(), "executor")
	p := tfidf(&mischief{"end executor", killed})
	got, err := remote.Fit(t.Context(), p)
	require.NoError(t, err)
	pid, err := os.ReadFile(killed)
	require.NoError(t, err)
	executor, err := strconv.Atoi(string(pid))
	require.NoError(t, err)
	require.ErrorIs(t, syscall.Kill(executor, 0), syscall.ESRCH)

	want, err := p.Fit(t.Context(), local)
	require.NoError(t, err)
	assert.Equal(t, output(t, want, local), output(t, got, local))
	assert.Equal(t, dataset.Stats{Rows: 600, Dropped: 12}, remote.Stats())
}

func TestBinaryForAnotherSystem(t *testing.T) {
	testenv.Python(t, testenv.Spark4)
	folder := t.TempDir()
	build := exec.CommandContext(t.Context(), "go", "build", "-o", filepath.Join(folder, "worker"), writeFile(t, folder, "main.go", "package main\nfunc main() {}"))
	build.Env = append(os.Environ(), "CGO_ENABLED=0", "GOOS=windows", "GOARCH=amd64")
	out, err := build.CombinedOutput()
	require.NoError(t, err, "%s", out)

	s := startSpark(t, testenv.Spark4, "local[1]", Binary(filepath.Join(folder, "worker")))
	remote, _ := openBoth(t, s, writeFile(t, folder, "docs.jsonl", jsonLines(0, 3)))
	_, err = remote.Count(t.Context())
	require.ErrorContains(t, err, "the worker binary is for windows/amd64")
	assert.Contains(t, err.Error(), "GOOS="+runtime.GOOS+" GOARCH="+runtime.GOARCH+" and ship it with --worker-binary")
}
