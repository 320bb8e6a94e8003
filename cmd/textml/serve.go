package main

import (
	"context"
	"fmt"
	"log"
	"net"
	"net/http"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/spf13/cobra"

	"textml.example/textml/pipeline"
)

const (
	// drainTime is how long requests have to finish after a signal. It is within the grace of signalContext.
	drainTime = grace - time.Second
	// idleTime is how long a connection stays open between requests.
	idleTime = 2 * time.Minute
	// headerTime bounds the wait for a request's headers, which no limit on concurrency covers.
	headerTime     = 10 * time.Second
	maxHeaderBytes = 64 << 10
)

// serveLimits bound what requests can cost.
type serveLimits struct {
	bodyBytes, answerBytes int64
	concurrent             int
	timeout                time.Duration
}

type serveFlags struct {
	models  modelFlags
	listen  string
	columns []string
	limits  serveLimits
	logAll  bool
}

func (a *app) serveCommand() *cobra.Command {
	var f serveFlags
	cmd := &cobra.Command{
		Use:   "serve --model MODEL",
		Short: "Run a saved model on JSON sent over HTTP",
		Long: `Serve answers POST /transform. The body is a JSON object, an array of objects or
JSON Lines, and the answer has the same form, with the values that "textml
transform" writes. ?columns=a,b chooses the columns. GET /model lists the
model's columns, and GET /health answers while the server is up.

There is no authentication and no TLS. Ctrl-C or SIGTERM lets the requests under
way finish, and exits with 0.`,
		Example: `  textml serve --model model --columns prediction,probability
  curl -d '{"text": "oil prices rise"}' http://127.0.0.1:8080/transform`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return a.serve(cmd.Context(), &f) },
	}
	f.models.register(cmd, "the folder or zip file of the `MODEL` (required)")
	flags := cmd.Flags()
	flags.StringVar(&f.listen, "listen", "127.0.0.1:8080",
		"listen on `HOST:PORT`; a port alone is on loopback, and 0 is any free one")
	flags.StringSliceVar(&f.columns, "columns", nil,
		"answer with the columns `a,b` unless a request chooses (default all)")
	flags.Int64Var(&f.limits.bodyBytes, "max-body-bytes", 8<<20, "refuse a request of more than `N` bytes")
	flags.Int64Var(&f.limits.answerBytes, "max-answer-bytes", 32<<20,
		"refuse a request whose answer has more than `N` bytes")
	flags.IntVar(&f.limits.concurrent, "max-concurrent", 128, "refuse a request while `N` are under way")
	flags.DurationVar(&f.limits.timeout, "timeout", 30*time.Second,
		"give a request `DURATION` to arrive and be computed")
	flags.BoolVar(&f.logAll, "log-requests", false, "log every request, not only those that fail")
	return cmd
}

func (f *serveFlags) check() error {
	if _, err := strconv.ParseUint(f.listen, 10, 16); err == nil {
		f.listen = net.JoinHostPort("127.0.0.1", f.listen)
	}
	_, port, err := net.SplitHostPort(f.listen)
	if err == nil {
		_, err = strconv.ParseUint(port, 10, 16)
	}
	switch l := f.limits; {
	case err != nil:
		return usagef("--listen %q is not HOST:PORT, such as 127.0.0.1:8080", f.listen)
	case l.bodyBytes < 1 || l.answerBytes < 1 || l.concurrent < 1 || l.timeout <= 0:
		return usagef("--max-body-bytes, --max-answer-bytes, --max-concurrent and --timeout must be above 0")
	}
	return f.models.check()
}

func (a *app) serve(ctx context.Context, f *serveFlags) error {
	if err := f.check(); err != nil {
		return err
	}
	model, err := a.loadModels(ctx, &f.models)
	if err != nil {
		return err
	}
	records, err := newRecordModel(model, pipeline.Workers(ctx))
	if err != nil {
		return err
	}
	logger := &serverLog{app: a}
	server := &http.Server{
		Handler:           newModelHandler(records, f, logger.logf),
		ReadHeaderTimeout: min(headerTime, f.limits.timeout),
		WriteTimeout:      f.limits.timeout,
		ReadTimeout:       f.limits.timeout,
		IdleTimeout:       idleTime,
		MaxHeaderBytes:    maxHeaderBytes,
		ErrorLog:          log.New(logger, "", 0),
	}
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", f.listen)
	if err != nil {
		return err
	}
	if !isLoopback(listener.Addr()) {
		logger.logf("warning: %s is open to other machines, with no authentication", listener.Addr())
	}
	logger.logf("serving %s at http://%s", &f.models, listener.Addr())
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(listener) }()
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
	}
	drain, cancel := context.WithTimeout(context.WithoutCancel(ctx), drainTime)
	defer cancel()
	if server.Shutdown(drain) != nil {
		_ = server.Close() // it can only fail to close the listener, which is closed
		logger.logf("warning: closed the connections that were still busy after %v", drainTime)
	}
	logger.logf("stopped")
	return nil
}

func isLoopback(address net.Addr) bool {
	tcp, ok := address.(*net.TCPAddr)
	return ok && tcp.IP.IsLoopback()
}

// A serverLog is the app's log for many goroutines, with the time on each line.
type serverLog struct {
	app *app
	mu  sync.Mutex
}

func (l *serverLog) logf(format string, args ...any) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.app.logf("%s %s", time.Now().UTC().Format(time.RFC3339), fmt.Sprintf(format, args...))
}

// Write takes the messages of package http.
func (l *serverLog) Write(line []byte) (int, error) {
	l.logf("%s", strings.TrimSpace(string(line)))
	return len(line), nil
}
