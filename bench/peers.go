package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// cached returns a path in the folder of installed peers and generated corpora.
func cached(names ...string) string {
	dir := os.Getenv("TEXTML_CACHE")
	if dir == "" {
		home, _ := os.UserHomeDir() // without a home the path is relative, and found missing
		dir = filepath.Join(home, ".cache", "textml")
	}
	return filepath.Join(append([]string{dir}, names...)...)
}

// python returns the interpreter that has peers/requirements.txt.
func python() string { return cached("peers", "bin", "python") }

func sparkSubmit() string { return cached("spark-4.3.0", "bin", "spark-submit") }

// sparkSettings serve both sides of a race on Spark.
var sparkSettings = []string{
	"--driver-memory", "8g", "--executor-memory", "2048m", "--conf", "spark.driver.host=127.0.0.1",
	"--conf", "spark.ui.enabled=false", "--conf", "spark.ui.showConsoleProgress=false",
	"--conf", "spark.log.level=ERROR", "--conf", "spark.executorEnv.SPARK_SCALA_VERSION=2.13",
}

// sparkEnv returns the variables that keep Spark on loopback and on its own Python.
func sparkEnv() []string {
	python := filepath.Join(filepath.Dir(sparkSubmit()), "python")
	return []string{"SPARK_LOCAL_IP=127.0.0.1", "PYSPARK_PYTHON=" + python, "PYSPARK_DRIVER_PYTHON=" + python}
}

// installed returns a missingError for a program of the cache that is not there.
func installed(program string) error {
	if _, err := os.Stat(program); err != nil && strings.HasPrefix(program, cached()) {
		return missingError("needs " + program + ": run .ci/install bench")
	}
	return nil
}

// command runs a program with its standard output going to stdout.
func (b *bench) command(stdout io.Writer, name string, args ...string) error {
	if err := installed(name); err != nil {
		return err
	}
	cmd := exec.CommandContext(b.ctx, name, args...)
	// A pinned BLAS kernel would slow NumPy down.
	cmd.Env = slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "OPENBLAS_") })
	cmd.Env = append(cmd.Env, sparkEnv()...)
	var stderr bytes.Buffer
	cmd.Stdout, cmd.Stderr = stdout, &stderr
	if err := cmd.Run(); err != nil {
		return fmt.Errorf("%s: %w\n%s", cmd, err, &stderr)
	}
	return nil
}

// output runs a program and returns its standard output.
func (b *bench) output(name string, args ...string) ([]byte, error) {
	var out bytes.Buffer
	err := b.command(&out, name, args...)
	return out.Bytes(), err
}

// peer runs a program and decodes its last line of output, which is JSON, into answer.
func (b *bench) peer(answer any, name string, args ...string) error {
	out, err := b.output(name, args...)
	if err != nil {
		return err
	}
	out = bytes.TrimSpace(out)
	if err := json.Unmarshal(out[bytes.LastIndexByte(out, '\n')+1:], answer); err != nil {
		return fmt.Errorf("output of %s %v: %w", name, args, err)
	}
	return nil
}

// pythonPeer is peer for a script in bench/peers. A string argument goes as it is, and any other as JSON.
func (b *bench) pythonPeer(answer any, script string, args ...any) error {
	return b.scriptPeer(answer, []string{python()}, script, args)
}

// sparkPeer is pythonPeer for a script that runs on a Spark master.
func (b *bench) sparkPeer(answer any, master, script string, args ...any) error {
	return b.scriptPeer(answer, append([]string{sparkSubmit(), "--master", master}, sparkSettings...), script, args)
}

func (b *bench) scriptPeer(answer any, words []string, script string, args []any) error {
	words = append(words, filepath.Join("bench", "peers", script))
	for _, arg := range args {
		word, ok := arg.(string)
		if !ok {
			data, err := json.Marshal(arg)
			if err != nil {
				return err
			}
			word = string(data)
		}
		words = append(words, word)
	}
	return b.peer(answer, words[0], words[1:]...)
}

// build compiles a main package of the library's module, such as "./cmd/textml", and returns the program.
func (b *bench) build(pkg string) (string, error) {
	path := filepath.Join(b.temp, filepath.Base(pkg))
	return path, b.command(nil, "go", "build", "-o", path, pkg)
}

// peakMB runs a program, discards its output and returns its peak resident
// memory. A child's figure starts at its parent's, so a small process launches it.
func (b *bench) peakMB(name string, args ...string) (float64, error) {
	out, err := b.output("python3", append([]string{tool("peak_memory.py"), name}, args...)...)
	if err != nil {
		return 0, err
	}
	return strconv.ParseFloat(string(bytes.TrimSpace(out)), 64)
}

func tool(name string) string { return filepath.Join("bench", "tools", name) }
