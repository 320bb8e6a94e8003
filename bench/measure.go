package main

import (
	"fmt"
	"math"
	"runtime"
	"slices"
	"time"
)

// A result is a time beside a peer's, or a single figure.
type result struct {
	Suite  string `json:"suite"`
	Name   string `json:"name"`
	Commit string `json:"commit"`

	Peer        string  `json:"peer,omitempty"`
	Seconds     float64 `json:"seconds,omitempty"`
	PeerSeconds float64 `json:"peerSeconds,omitempty"`

	Value float64 `json:"value,omitempty"`
	Unit  string  `json:"unit,omitempty"`
}

func (r result) ratio() float64 { return r.PeerSeconds / r.Seconds }

// compare records that the same work took textml and a peer so many seconds. Several peers may share a name.
// target is the least ratio wanted, or 0. It is printed and not recorded.
func (b *bench) compare(name, peer string, seconds, peerSeconds, target float64) {
	r := result{Suite: b.suite, Name: name, Peer: peer, Seconds: seconds, PeerSeconds: peerSeconds}
	b.results = append(b.results, r)
	note := ""
	if target > 0 {
		note = fmt.Sprintf(" (target %g×)", target)
	}
	if r.ratio() < target {
		note += " MISSED"
	}
	fmt.Printf("%s: %s; %s %s; %s%s\n", name, duration(seconds), peer, duration(peerSeconds), times(r.ratio()), note)
}

// figure records a measurement that is no race. A goal, such as "under 150", is printed and not recorded.
func (b *bench) figure(name string, value float64, unit, goal string) {
	b.results = append(b.results, result{Suite: b.suite, Name: name, Value: value, Unit: unit})
	if goal != "" {
		goal = " (goal: " + goal + ")"
	}
	fmt.Printf("%s: %s %s%s\n", name, number(value), unit, goal)
}

// rounds returns n, or 1 in a quick run.
func (b *bench) rounds(n int) int {
	if b.quick {
		return 1
	}
	return n
}

// onOneCore runs work with one thread of Go code, so that neither helpers nor the collector get a second core.
func onOneCore(work func() error) error {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	return work()
}

// allocations returns the number of heap allocations of one run of work.
func allocations(work func() error) (float64, error) {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	err := work()
	runtime.ReadMemStats(&after)
	return float64(after.Mallocs - before.Mallocs), err
}

// best returns the shortest of several runs of work, in seconds.
func best(rounds int, work func() error) (float64, error) {
	shortest := math.Inf(1)
	for range rounds {
		runtime.GC()
		start := time.Now()
		if err := work(); err != nil {
			return 0, err
		}
		shortest = min(shortest, time.Since(start).Seconds())
	}
	return shortest, nil
}

// medians runs several works in turn and returns the median seconds of each.
// For a ratio of two times of our own, taking turns cancels a machine's drift.
func medians(rounds int, works ...func() error) ([]float64, error) {
	times := make([][]float64, len(works))
	for range rounds {
		for i, work := range works {
			seconds, err := best(1, work)
			if err != nil {
				return nil, err
			}
			times[i] = append(times[i], seconds)
		}
	}
	middle := make([]float64, len(works))
	for i := range times {
		middle[i] = median(times[i])
	}
	return middle, nil
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }

// number rounds to three digits, or to a whole number.
func number(x float64) string {
	if math.Abs(x) >= 100 {
		return fmt.Sprintf("%.0f", x)
	}
	return fmt.Sprintf("%.3g", x)
}

func duration(seconds float64) string {
	switch {
	case seconds >= 1:
		return number(seconds) + " s"
	case seconds >= 1e-3:
		return number(seconds*1e3) + " ms"
	}
	return number(seconds*1e6) + " µs"
}

// times prints a ratio. Near 1 it has two decimals, so that a loss is not rounded to a tie.
func times(ratio float64) string {
	switch {
	case ratio >= 10:
		return fmt.Sprintf("%.0f×", ratio)
	case ratio >= 2:
		return fmt.Sprintf("%.1f×", ratio)
	}
	return fmt.Sprintf("%.2f×", ratio)
}
