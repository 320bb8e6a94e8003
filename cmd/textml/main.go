// Textml turns text into vectors, finds similar documents, ranks articles for
// queries and fits models, with the results of Spark ML. Run "textml --help"
// for the commands.
//
// Results go to standard output or to -o, and messages to standard error. The
// exit status is 0, 1 for a failure, or 2 for a wrong call.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime/debug"

	"github.com/spf13/cobra"

	"textml.example/textml/cluster"
	"textml.example/textml/internal/text/plaintext"
	"textml.example/textml/pipeline"
)

func main() {
	if cluster.Work(ownStages()) {
		return
	}
	ctx, stop := signalContext()
	status := run(ctx, os.Args[1:], os.Stdin, os.Stdout, os.Stderr)
	stop()
	os.Exit(status)
}

// An app is one run of the command.
type app struct {
	stdin          io.Reader
	stdout, stderr io.Writer
	cleanups       []func() // run last to first when the command ends
	master         masterFlags
	guard          guard
	backend        backend // chosen once the flags are read
}

// run executes a command line and returns the exit status.
func run(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	a := &app{stdin: stdin, stdout: stdout, stderr: stderr}
	root, started := a.rootCommand(), false
	var workers int
	root.PersistentFlags().IntVar(&workers, "workers", 0, "use at most `N` cores (default all)")
	root.PersistentPreRunE = func(cmd *cobra.Command, paths []string) error {
		if workers < 0 {
			return usagef("--workers %d is negative", workers)
		}
		err := errors.Join(cmd.ValidateRequiredFlags(), cmd.ValidateFlagGroups(), a.master.check(cmd))
		cmd.SetContext(pipeline.WithWorkers(cmd.Context(), workers))
		a.backend, started = a.master.backend(a), err == nil
		if err != nil {
			return err
		}
		return a.guardOutputs(cmd, paths)
	}
	root.SetArgs(append([]string{}, args...)) // cobra takes nil for os.Args
	root.SetIn(stdin)
	root.SetOut(stdout)
	root.SetErr(stderr)
	cmd, err := root.ExecuteContextC(ctx)
	for i := len(a.cleanups) - 1; i >= 0; i-- {
		a.cleanups[i]()
	}
	if _, wrongCall := errors.AsType[usageError](err); err != nil && (wrongCall || !started) {
		a.logf("%v", err)
		fmt.Fprintf(a.stderr, "Run '%s --help' for usage.\n", cmd.CommandPath())
		return 2
	}
	return a.exitStatus(ctx, err)
}

func (a *app) rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "textml",
		Short: "Spark ML's text pipelines, without Spark",
		Example: `  textml vectorize docs.jsonl --num-features 20000
  textml similar docs.jsonl --doc 0 -k 5
  textml fit news.csv --label topic -o model
  textml transform --model model docs.jsonl --columns id,prediction
  textml serve --model model
  textml inspect model
  textml index news.jsonl -o news.index
  textml search --index news.index --query "oil prices"
  textml completion bash > ~/.local/share/bash-completion/completions/textml`,
		Version:            version(),
		SilenceErrors:      true,
		SilenceUsage:       true,
		DisableSuggestions: true, // they come on several lines, and a message has one
	}
	root.AddCommand(a.vectorizeCommand(), a.similarCommand(), a.fitCommand(), a.transformCommand(),
		a.serveCommand(), a.inspectCommand(), a.searchCommand(), a.indexCommand(), a.evaluateCommand())
	return root
}

func version() string {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}

// logf prints one line to standard error.
func (a *app) logf(format string, args ...any) {
	fmt.Fprintln(a.stderr, "textml:", plaintext.Line(fmt.Sprintf(format, args...)))
}

// A usageError is a wrong call, which exits with status 2.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }
