package cluster

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"sync/atomic"
	"time"
)

// fakeSpark stands in for spark-submit and the Java driver, for the tests that
// need no JVM. It reports every task twice, as Spark may, and merges in pairs.
type fakeSpark struct {
	cancelled atomic.Bool
	pages     message
}

func runFakeSpark(args []string) int {
	mark, f := args[len(args)-2], new(fakeSpark)
	fmt.Printf("arguments: %q\n", args)
	switch args[1] {
	case "broken":
		fmt.Println("12:00 INFO starting\nError: no such master\n\tat Somewhere")
		return 3
	case "stuck":
		_, _ = io.Copy(io.Discard, os.Stdin)
		return 1
	}
	reply := func(m message) {
		if os.WriteFile(filepath.Join(os.Getenv("TEXTML_DRIVER_FOLDER"), "reply"), m.pack(), 0o600) == nil {
			fmt.Printf("half a line%s\n", mark)
		}
	}
	requests := make(chan message)
	go func() {
		defer close(requests)
		for m, err := readMessage(os.Stdin); err == nil; m, err = readMessage(os.Stdin) {
			if f.cancelled.Store(m.text(0) == "cancel"); m.text(0) != "cancel" {
				requests <- m
			}
		}
		f.cancelled.Store(true)
	}()
	reply(newMessage("ok"))
	for request := range requests {
		reply(asReply(f.answer(request)))
	}
	return 0
}

func asReply(result message, err error) message {
	if errors.Is(err, fs.ErrNotExist) {
		return newMessage("missing")
	} else if err != nil {
		return newMessage("error", err)
	}
	return append(newMessage("ok"), result...)
}

func unpack(data []byte) message {
	m, _ := readMessage(bytes.NewReader(data))
	return m
}

func (f *fakeSpark) answer(request message) (message, error) {
	switch request.text(0) {
	case "cores":
		return newMessage(2), nil
	case "page":
		page, _ := request.number(2)
		return f.pages[page : page+1], nil
	case "release":
		return nil, nil
	case "job":
	default:
		return answerFromDisk(request)
	}
	var outputs []message
	var notes message
	for _, input := range unpack(request[2]) {
		output, note, err := f.task(message{request[1], input})
		if err != nil {
			return nil, err
		}
		outputs, notes = append(outputs, output), slices.Concat(note, notes, note)
	}
	results, err := f.finish(outputs, unpack(request[3]))
	return slices.Concat(newMessage(len(notes)), notes, results), err
}

func (f *fakeSpark) finish(outputs []message, step message) (results message, err error) {
	results = slices.Concat(outputs...)
	switch step.text(0) {
	case "merge":
		for len(results) > 2 {
			var merged message
			for pair := range slices.Chunk(results, 2) {
				output, _, err := f.task(append(message{step[1]}, pair...))
				if err != nil {
					return nil, err
				}
				merged = append(merged, output...)
			}
			results = merged
		}
	case "hold":
		if f.pages = results; len(results) > 1 {
			return newMessage("pages", "name", len(results)), nil
		}
		return append(newMessage("all"), results...), nil
	case "save":
		err = os.MkdirAll(step.text(1), 0o700)
		for i, output := range outputs {
			name := filepath.Join(step.text(1), fmt.Sprintf("part-%05d%s", i, step[2]))
			err = errors.Join(err, os.WriteFile(name, bytes.Join(output, nil), 0o600))
		}
		return nil, err
	}
	return results, nil
}

// task plays the executor to a worker in this process.
func (f *fakeSpark) task(request message) (output, note message, err error) {
	workerIn, in := io.Pipe()
	out, workerOut := io.Pipe()
	defer in.Close()
	defer out.Close()
	go serve(configure(testOptions()), workerIn, workerOut)
	if _, err = io.ReadFull(out, make([]byte, len(greeting))); err == nil {
		err = request.writeTo(in)
	}
	stop := watch(&f.cancelled, out)
	defer stop()
	for err == nil {
		var m message
		switch m, err = readMessage(out); m.text(0) {
		case "":
		case "out":
			output = append(output, m[1])
		case "done":
			return output, m[1:], nil
		case "error":
			err = errors.New(m.text(1))
		default:
			err = asReply(answerFromDisk(m)).writeTo(in)
		}
	}
	return nil, nil, err
}

// watch closes c once flag is set.
func watch(flag *atomic.Bool, c io.Closer) (stop func()) {
	var done atomic.Bool
	go func() {
		for !done.Load() && !flag.Load() {
			time.Sleep(5 * time.Millisecond)
		}
		_ = c.Close()
	}()
	return func() { done.Store(true) }
}

func answerFromDisk(request message) (reply message, err error) {
	name := request.text(1)
	names := []string{name}
	switch request.text(0) {
	case "read":
		offset, _ := request.number(2)
		size, _ := request.number(3)
		data, err := os.ReadFile(name)
		if err != nil {
			return nil, err
		}
		return message{data[offset : offset+size]}, nil
	case "remove":
		return nil, os.RemoveAll(name)
	case "glob":
		names, err = filepath.Glob(name)
	case "list":
		var entries []fs.DirEntry
		entries, err = os.ReadDir(name)
		names = nil
		for _, entry := range entries {
			names = append(names, filepath.Join(name, entry.Name()))
		}
	}
	for _, name := range slices.Backward(names) {
		info, err := os.Stat(name)
		if err != nil {
			return nil, err
		}
		size := strconv.FormatInt(info.Size(), 10)
		if info.IsDir() {
			size = "-1"
		}
		if request.text(0) != "glob" {
			name = info.Name()
		}
		reply = append(reply, []byte(name), []byte(size), strconv.AppendInt(nil, info.ModTime().UnixMilli(), 10))
	}
	return reply, err
}
