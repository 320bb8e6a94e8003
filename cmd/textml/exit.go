package main

import (
	"context"
	"errors"
	"os"
	"os/signal"
	"runtime"
	"syscall"
	"time"
)

// grace is how long a command has to clean up after a signal. Only one that is
// stuck, as on a pipe that nobody reads, needs that long.
const grace = 5 * time.Second

// echo is how long further signals count as the first. timeout(1) and other
// wrappers signal both the process and its group.
const echo = 500 * time.Millisecond

// An interruption is the signal that ended a command.
type interruption syscall.Signal

func (i interruption) Error() string { return "stopped by a signal: " + syscall.Signal(i).String() }

// status is what a shell reports for a process that the signal killed.
func (i interruption) status() int { return 128 + int(i) }

// signalContext returns a context that ends on Ctrl-C, SIGTERM or SIGHUP, so that
// temporary files are removed. A later signal ends the process at once.
func signalContext() (context.Context, func()) {
	ctx, cancel := context.WithCancelCause(context.Background())
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	if !signal.Ignored(syscall.SIGHUP) { // as under nohup
		signal.Notify(signals, syscall.SIGHUP)
	}
	// A write to a closed pipe then fails, and the command cleans up. Child processes would inherit an Ignore.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)
	go func() {
		cause := interruption((<-signals).(syscall.Signal))
		cancel(cause)
		time.Sleep(echo)
		for len(signals) > 0 {
			<-signals
		}
		select {
		case <-signals:
		case <-time.After(grace):
		}
		os.Exit(cause.status())
	}()
	return ctx, func() { cancel(nil) }
}

// exitStatus reports how a command ended. A closed pipe gets no message: whoever
// read the output has all they want.
func (a *app) exitStatus(ctx context.Context, err error) int {
	if err == nil {
		return 0
	}
	if cause, ok := errors.AsType[interruption](context.Cause(ctx)); ok {
		a.logf("%v", cause)
		return cause.status()
	}
	if isClosedPipe(err) {
		return interruption(syscall.SIGPIPE).status()
	}
	all, ok := errors.AsType[faults](err)
	if !ok {
		all = faults{err}
	}
	for _, fault := range all {
		a.logf("%s", withFlagNames(plainMessage(fault)))
	}
	return 1
}

func isClosedPipe(err error) bool {
	const brokenPipe, noData = syscall.Errno(109), syscall.Errno(232)
	return errors.Is(err, syscall.EPIPE) || runtime.GOOS == "windows" && (errors.Is(err, brokenPipe) || errors.Is(err, noData))
}
