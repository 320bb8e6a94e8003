package main

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"time"

	"textml.example/textml/internal/text/plaintext"
)

// A logger writes each line to the terminal and to a file.
type logger struct {
	terminal io.Writer
	file     *os.File
	err      error // the first failure to write the file
	timings  []timing
}

// A timing is a finished step, or a stage within the step before it.
type timing struct {
	Name    string
	Elapsed time.Duration
	Stage   bool
}

func openLog(out string, terminal io.Writer) (*logger, error) {
	dir := filepath.Join(out, "log")
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, fmt.Errorf("cannot create %s: %w", dir, err)
	}
	name := filepath.Join(dir, time.Now().Format("lab-20060102-150405.log"))
	file, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o666)
	return &logger{terminal: terminal, file: file}, err
}

func (l *logger) printf(level, format string, args ...any) {
	line := fmt.Sprintf("%s %-5s %s\n", time.Now().Format("2006-01-02 15:04:05.000"), level, plaintext.Line(fmt.Sprintf(format, args...)))
	fmt.Fprint(l.terminal, line)
	_, err := l.file.WriteString(line)
	l.err = cmp.Or(l.err, err)
}

// took logs the time of a step that began at start, and returns it.
func (l *logger) took(name string, start time.Time) time.Duration {
	t := timing{Name: name, Elapsed: time.Since(start).Round(time.Microsecond)}
	l.timings = append(l.timings, t)
	l.printf("INFO", "%s took %v", name, t.Elapsed)
	return t.Elapsed
}

// stages logs the stages of the step just logged.
func (l *logger) stages(stages []timing) {
	for _, t := range stages {
		t.Elapsed = t.Elapsed.Round(time.Microsecond)
		l.timings = append(l.timings, t)
		l.printf("INFO", "  stage %s: %v over all cores", t.Name, t.Elapsed)
	}
}
