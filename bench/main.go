// Bench times textml beside its peers, on the same cores and in one run.
//
//	go -C bench run . [-run REGEXP] [-quick] [-base REVISION] [-data FOLDER]
//
// It needs what ".ci/install bench" installs. It prints each result, merges it
// into docs/benchmarks.json, and from that file writes the tables, the chart and
// the README's headline.
//
// To add a suite, write a func(*bench) error in a file of its own and list it in
// suites. It must return an error unless both sides of each ratio gave the same
// answer. docs/benchmarks.md has the other rules.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/signal"
	"regexp"
	"runtime"
	"strings"
	"time"
)

// A suite is a section of docs/benchmarks.md.
type suite struct {
	name  string
	run   func(*bench) error
	about string // what is timed and how the answers are compared, in Markdown
}

var suites = []suite{
	{"featurize", featurizeSuite, aboutFeaturize},
	{"release", releaseSuite, aboutRelease},
	{"scaling", scalingSuite, aboutScaling},
	{"read", readSuite, aboutRead},
	{"cost", costSuite, aboutCost},
	{"serve", serveSuite, aboutServe},
	{"http", httpSuite, aboutHTTP},
	{"classify", classifySuite, aboutClassify},
	{"search", searchSuite, aboutSearch},
	{"similarity", similaritySuite, aboutSimilarity},
	{"logistic", logisticSuite, aboutLogistic},
	{"word2vec", word2vecSuite, aboutWord2Vec},
	{"cluster", clusterSuite, aboutCluster},
}

type options struct {
	quick   bool   // small inputs and one round, to check a suite
	base    string // the revision that the release suite races
	dataDir string
}

// A bench is what a suite works with. The working folder is the root of the checkout.
type bench struct {
	options
	ctx     context.Context
	suite   string
	temp    string // a folder that is removed afterwards
	results []result
	partial bool // a peer or a corpus was missing
}

// A missingError says what a suite lacks and where to get it. The suite is then skipped.
type missingError string

func (e missingError) Error() string { return string(e) }

func main() {
	log.SetFlags(0)
	var o options
	pattern := flag.String("run", "", "run the suites that match this `regexp`; none only rewrites the pages")
	flag.BoolVar(&o.quick, "quick", false, "check the suites on small inputs, and record nothing")
	flag.StringVar(&o.base, "base", "8e0ac01", "the git `revision` that the release suite races")
	flag.StringVar(&o.dataDir, "data", "../shared", "the `folder` of others' data, from the checkout's root")
	flag.Parse()
	if err := run(*pattern, o); err != nil {
		log.Fatal("bench: ", err)
	}
}

func run(pattern string, o options) error {
	chosen, err := regexp.Compile(pattern)
	if err != nil {
		return err
	}
	if err := enterRoot(); err != nil {
		return err
	}
	if pattern == "none" {
		return record("", nil)
	}
	if runtime.GOMAXPROCS(0) != runtime.NumCPU() {
		return errors.New("the peers use every core, so Go must too: unset GOMAXPROCS, and limit both with taskset")
	}
	temp, err := os.MkdirTemp("", "textml-bench")
	if err != nil {
		return err
	}
	defer os.RemoveAll(temp)
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	var outcomes []error
	for _, s := range suites {
		if chosen.MatchString(s.name) && ctx.Err() == nil {
			outcomes = append(outcomes, s.runAndRecord(&bench{options: o, ctx: ctx, suite: s.name, temp: temp}))
		}
	}
	if len(outcomes) == 0 {
		return fmt.Errorf("no suite matches %q", pattern)
	}
	return errors.Join(outcomes...)
}

func enterRoot() error {
	if _, err := os.Stat("peers"); err == nil {
		return os.Chdir("..")
	}
	if _, err := os.Stat("bench/peers"); err != nil {
		return errors.New("run this in the checkout, with go -C bench run")
	}
	return nil
}

func (s suite) runAndRecord(b *bench) error {
	fmt.Println("==", s.name)
	start := time.Now()
	err := s.run(b)
	if b.skips(err) {
		return nil
	}
	if err == nil && !b.quick {
		err = b.record()
	}
	if err != nil {
		fmt.Println("failed")
		return fmt.Errorf("%s: %w", s.name, err)
	}
	fmt.Println("took", time.Since(start).Round(time.Second))
	return nil
}

// skips reports whether err is for want of data or of a peer, and then prints the reason.
func (b *bench) skips(err error) bool {
	_, missing := errors.AsType[missingError](err)
	if missing {
		fmt.Println("skipped:", err)
		b.partial = true
	}
	return missing
}

// record saves the suite's results with the commit that they were measured at.
func (b *bench) record() error {
	if b.partial || runtime.NumCPU() != 2 {
		fmt.Println("not recorded: the pages hold whole suites, measured on two cores")
		return nil
	}
	commit, err := b.output("git", "rev-parse", "--short", "HEAD")
	if err != nil {
		return err
	}
	for i := range b.results {
		b.results[i].Commit = strings.TrimSpace(string(commit))
	}
	return record(b.suite, b.results)
}
