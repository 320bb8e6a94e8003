package main

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"
)

const aboutHTTP = `The serve command, with its default limits and the default classifier of AG News. 64 clients on
loopback, each with a connection of its own, send 10,000 requests of one C4 page, the next as soon as the last is
answered. The clients share the cores with the server. Every answer must be, byte for byte, the line that the
transform command writes for that page. The figures are those of the median of three rounds.`

const (
	httpClients = 64
	httpColumns = "prediction,probability"
)

// An exchange is a request's body and the answer that it must get.
type exchange struct{ body, answer []byte }

// A load is the outcome of one round.
type load struct{ perSecond, median, p99 float64 }

func httpSuite(b *bench) error {
	news, err := b.data(agNews)
	if err != nil {
		return err
	}
	program, err := b.build("./cmd/textml")
	if err != nil {
		return err
	}
	model := filepath.Join(b.temp, "http-model")
	if err := b.command(nil, program, "fit", news, "--text-field", "3", "--label", "1", "-o", model); err != nil {
		return err
	}
	exchanges, err := b.exchanges(program, model)
	if err != nil {
		return err
	}
	url, stop, err := b.startServer(program, model)
	if err != nil {
		return err
	}
	loads := make([]load, b.rounds(3))
	for i := 0; i < len(loads) && err == nil; i++ {
		loads[i], err = sendLoad(b.ctx, url, exchanges, 10_000)
	}
	if err := errors.Join(err, stop()); err != nil {
		return err
	}
	slices.SortFunc(loads, func(x, y load) int { return cmp.Compare(x.perSecond, y.perSecond) })
	middle := loads[len(loads)/2]
	b.figure("`serve`, 64 clients: rate", middle.perSecond, "requests a second", "")
	b.figure("`serve`, 64 clients: median latency", middle.median*1e3, "ms", "")
	b.figure("`serve`, 64 clients: 99th percentile", middle.p99*1e3, "ms", "")
	return nil
}

// exchanges pairs each C4 page with what the transform command makes of it.
func (b *bench) exchanges(program, model string) ([]exchange, error) {
	pages, err := b.data(c4Pages)
	if err != nil {
		return nil, err
	}
	texts, err := b.texts(pages)
	if err != nil {
		return nil, err
	}
	lines, err := b.output(program, "transform", "--model", model, pages, "--columns", httpColumns)
	if err != nil {
		return nil, err
	}
	answers := slices.Collect(bytes.Lines(lines))
	if len(answers) != len(texts) || len(texts) == 0 {
		return nil, fmt.Errorf("transform wrote %d lines for %d pages", len(answers), len(texts))
	}
	exchanges := make([]exchange, len(texts))
	for i, text := range texts {
		body, _ := json.Marshal(map[string]string{"text": text}) // any string has JSON
		exchanges[i] = exchange{body, answers[i]}
	}
	return exchanges, nil
}

// startServer starts the command on a free port. stop fails unless it then ends cleanly.
func (b *bench) startServer(program, model string) (url string, stop func() error, err error) {
	cmd := exec.CommandContext(b.ctx, program, "serve", "--model", model, "--listen", "127.0.0.1:0",
		"--columns", httpColumns)
	stderr, err := cmd.StderrPipe()
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		return "", nil, err
	}
	log := bufio.NewReader(stderr)
	first, _ := log.ReadString('\n') // a line that is cut short has no address
	rest := make(chan []byte, 1)
	go func() {
		text, _ := io.ReadAll(log) // it is only for a message
		rest <- text
	}()
	stop = func() error {
		if cmd.Process.Signal(os.Interrupt) != nil {
			_ = cmd.Process.Kill() // Wait reports it
		}
		text := <-rest
		if err := cmd.Wait(); err != nil {
			return fmt.Errorf("serve: %w\n%s%s", err, first, text)
		}
		return nil
	}
	_, address, ok := strings.Cut(strings.TrimSpace(first), " at http://")
	if !ok {
		return "", nil, errors.Join(fmt.Errorf("serve did not start: %s", first), stop())
	}
	return "http://" + address + "/transform", stop, nil
}

func sendLoad(ctx context.Context, url string, exchanges []exchange, requests int) (load, error) {
	ctx, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	latencies := make([]float64, requests)
	var next atomic.Int64
	var clients sync.WaitGroup
	start := time.Now()
	for range httpClients {
		clients.Go(func() {
			client := &http.Client{Transport: new(http.Transport)}
			defer client.CloseIdleConnections()
			for i := int(next.Add(1)) - 1; i < requests && ctx.Err() == nil; i = int(next.Add(1)) - 1 {
				sent := time.Now()
				if err := exchanges[i%len(exchanges)].check(ctx, client, url); err != nil {
					fail(fmt.Errorf("request %d: %w", i, err))
				}
				latencies[i] = time.Since(sent).Seconds()
			}
		})
	}
	clients.Wait()
	perSecond := float64(requests) / time.Since(start).Seconds()
	slices.Sort(latencies)
	return load{perSecond, latencies[requests/2], latencies[requests*99/100]}, context.Cause(ctx)
}

func (e exchange) check(ctx context.Context, client *http.Client, url string) error {
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, url, bytes.NewReader(e.body))
	if err != nil {
		return err
	}
	response, err := client.Do(request)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	answer, err := io.ReadAll(response.Body)
	if err == nil && (response.StatusCode != http.StatusOK || !bytes.Equal(answer, e.answer)) {
		err = fmt.Errorf("got %s %s, and transform wrote %s", response.Status, answer, e.answer)
	}
	return err
}
