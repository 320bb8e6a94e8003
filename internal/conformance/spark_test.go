//go:build integration

package conformance_test

import (
	"archive/zip"
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"flag"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"textml.example/textml/internal/testenv"
	"textml.example/textml/persist"
	"textml.example/textml/pipeline"
)

var recordFlag = flag.Bool("record", false, "rewrite "+recording+" from Spark "+testenv.Spark3)

// A spark is testdata/with_spark.py, which answers a line for each that it is sent.
type spark struct {
	in  io.Writer
	out *bufio.Reader
	log string
}

func startSpark(t *testing.T, version, dir string) *spark {
	for name, f := range map[string]*pipeline.Frame{"training": training(), "trial": trial()} {
		require.NoError(t, os.WriteFile(filepath.Join(dir, name+".rows"), must(json.Marshal(recordsOf(f))), 0o600))
	}
	python := testenv.Python(t, version)
	cmd := exec.Command(python, "testdata/with_spark.py", dir)
	log := must(os.Create(filepath.Join(t.TempDir(), "log")))
	cmd.Env, cmd.Stderr = append(os.Environ(), testenv.SparkEnv(python)...), log
	in, out := must(cmd.StdinPipe()), must(cmd.StdoutPipe())
	require.NoError(t, cmd.Start())
	t.Cleanup(func() { assert.NoError(t, errors.Join(in.Close(), cmd.Wait(), log.Close())) })
	return &spark{in, bufio.NewReader(out), log.Name()}
}

// ask returns Spark's answer on [trial].
func (s *spark) ask(t *testing.T, request ...string) []byte {
	t.Helper()
	must(s.in.Write(append(must(json.Marshal(request)), '\n')))
	line, err := s.out.ReadBytes('\n')
	require.NoError(t, err, "%s", must(os.ReadFile(s.log)))
	require.True(t, line[0] == '[', "%.2000s", line)
	return line
}

// TestWithSpark starts one JVM for each version. Spark fits each stage as it is
// saved here, and its model must give the same here, and the same in Spark
// after it has been saved here again. So must a model that was fitted here.
func TestWithSpark(t *testing.T) {
	for _, version := range []string{testenv.Spark3, testenv.Spark4} {
		t.Run(version, func(t *testing.T) {
			t.Parallel()
			dir, recorded := t.TempDir(), t.TempDir()
			spark := startSpark(t, version, dir)
			throughSpark := func(t *testing.T, model *pipeline.PipelineModel) {
				path := filepath.Join(t.TempDir(), "model")
				require.NoError(t, persist.Save(path, model))
				requireSparks(t, spark.ask(t, "load", path), model)
			}
			bySpark := func(t *testing.T, name string, request ...string) []byte {
				path := filepath.Join(recorded, name)
				answer := spark.ask(t, append(request, path)...)
				require.NoError(t, os.WriteFile(path+".json", answer, 0o600))
				model, err := persist.Load(path)
				require.NoError(t, err)
				requireSparks(t, answer, model)
				throughSpark(t, model)
				return answer
			}
			for _, s := range subjects() {
				if s.kind == own {
					continue
				}
				t.Run(s.name, func(t *testing.T) {
					unfitted := filepath.Join(dir, s.name)
					require.NoError(t, persist.Save(unfitted, pipeline.New(s.stage)))
					answer := bySpark(t, s.name, "fit", unfitted)
					_, learns := s.stage.(pipeline.Estimator)
					if model := fit(t.Context(), t, s.stage, training()); model != nil && s.kind == exact {
						requireSparks(t, answer, model)
					} else if model != nil && learns {
						throughSpark(t, model)
					}
				})
			}
			var built []string
			require.NoError(t, json.Unmarshal(spark.ask(t, "list"), &built))
			for _, name := range built {
				t.Run(name, func(t *testing.T) { bySpark(t, name, "build", name) })
			}
			if *recordFlag && version == testenv.Spark3 {
				writeRecording(t, os.DirFS(recorded))
			}
		})
	}
}

// writeRecording leaves out Hadoop's markers and checksums.
func writeRecording(t *testing.T, files fs.FS) {
	var data bytes.Buffer
	archive := zip.NewWriter(&data)
	require.NoError(t, fs.WalkDir(files, ".", func(name string, e fs.DirEntry, err error) error {
		if err == nil && !e.IsDir() && !strings.ContainsAny(e.Name()[:1], "._") {
			_, err = must(archive.Create(name)).Write(must(fs.ReadFile(files, name)))
		}
		return err
	}))
	require.NoError(t, errors.Join(archive.Close(), os.WriteFile(recording, data.Bytes(), 0o644)))
}
