package main

import (
	"cmp"
	"io"
	"io/fs"
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"textml.example/textml/internal/file/overlap"
	"textml.example/textml/internal/file/safefile"
	"textml.example/textml/persist"
)

// A guard keeps the outputs of a run off its inputs. It learns both from the
// command line, so a command need do nothing to have it:
//
//   - the arguments are inputs;
//   - a flag names a path if its help calls the value FILE, MODEL or the like;
//   - such a flag is an output if it is --output or --output-dir, or went through [markOutput], and else an input.
//
// Changing the file of -o on purpose, as index --add does, is thus allowed.
type guard struct {
	inputs []guardedInput
	stdin  fs.FileInfo          // if it is an input, and a file
	walked map[bool]overlap.Set // with and without hidden files, once an output is found to exist
}

type guardedInput struct {
	name    string   // as given
	paths   []string // what that stands for on this machine
	isModel bool
}

// An outputFlag is an output that the command line names.
type outputFlag struct {
	*pflag.Flag
	isModel bool // the folder is replaced as a whole
}

func (o outputFlag) label() string {
	if o.Shorthand != "" {
		return "-" + o.Shorthand
	}
	return "--" + o.Name
}

var pathPlaceholder = regexp.MustCompile(`\b(FILE|FOLDER|DIR|PATH|MODEL|INDEX|INPUT|IDS)\b`)

const outputAnnotation = "textml-output"

// markOutput says that a flag names an output, and which formats the command can
// write there if it has no --format to choose among them.
func markOutput(cmd *cobra.Command, flag string, formats ...string) {
	_ = cmd.Flags().SetAnnotation(flag, outputAnnotation, formats) // a wrong name leaves the flag an input
}

// guardOutputs runs before every command, and refuses a call whose outputs would
// harm an input, be read as one, or not be what their names promise.
func (a *app) guardOutputs(cmd *cobra.Command, args []string) error {
	outputs := a.findPaths(cmd, args)
	if err := a.checkRedirects(); err != nil {
		return err
	}
	named := map[string]string{}
	for _, o := range outputs {
		name := o.Value.String()
		if err := a.guard.check(o.label(), name, o.isModel); err != nil {
			if o.isModel { // what is no model is never replaced, and that is the first thing to know
				return cmp.Or(persist.CheckPath(name, persist.Overwrite()), err)
			}
			return err
		}
		if err := keepPromise(cmd, o); err != nil {
			return err
		}
		if target, err := safefile.Target(name); err == nil && !safefile.IsStream(name) {
			if other, taken := named[target]; taken {
				return usagef("%s and %s name the same file", other, o.label())
			}
			named[target] = o.label()
		}
		if folder := a.guard.around(name, false); folder != "" && !safefile.IsStream(name) {
			a.logf("warning: %s is in the input folder %s, so a later run may read it as an input", name, folder)
		}
	}
	return nil
}

// findPaths notes the inputs of a call, and returns its outputs.
func (a *app) findPaths(cmd *cobra.Command, args []string) (outputs []outputFlag) {
	add := func(isModel bool, names ...string) {
		for _, name := range names {
			if name == "-" {
				a.guard.stdin = statOf(a.stdin)
			} else if name != "" {
				a.guard.inputs = append(a.guard.inputs, guardedInput{name, matches(localPath(name)), isModel})
			}
		}
	}
	if cmd.Name() != cobra.ShellCompRequestCmd { // whose arguments are another command line
		add(strings.HasPrefix(cmd.Use, cmd.Name()+" MODEL"), args...)
	}
	cmd.Flags().Visit(func(f *pflag.Flag) {
		placeholder, _ := pflag.UnquoteUsage(f)
		_, marked := f.Annotations[outputAnnotation]
		switch list, isList := f.Value.(pflag.SliceValue); {
		case marked || f.Name == "output" || f.Name == "output-dir":
			if !isStdout(f.Value.String()) {
				outputs = append(outputs, outputFlag{f, placeholder == "MODEL"})
			}
		case !pathPlaceholder.MatchString(placeholder):
		case isList:
			add(placeholder == "MODEL", list.GetSlice()...)
		default:
			add(placeholder == "MODEL", f.Value.String())
		}
	})
	return outputs
}

// statOf describes the file behind a standard stream, or returns nil.
func statOf(stream any) fs.FileInfo {
	if f, ok := stream.(*os.File); ok {
		if info, err := f.Stat(); err == nil {
			return info
		}
	}
	return nil
}

// find returns the name of the input that is the given file, or "".
func (g *guard) find(file fs.FileInfo, hidden bool) string {
	if g.stdin != nil && file.Mode().IsRegular() && os.SameFile(g.stdin, file) {
		return "that is on standard input"
	}
	if _, done := g.walked[hidden]; !done {
		var paths []string
		for _, in := range g.inputs {
			paths = append(paths, in.paths...)
		}
		if g.walked == nil {
			g.walked = map[bool]overlap.Set{}
		}
		g.walked[hidden] = overlap.Walk(paths, hidden)
	}
	return g.walked[hidden].Find(file)
}

// around returns the model, or else the input folder, in which an output lies, or "".
func (g *guard) around(output string, model bool) string {
	for _, in := range g.inputs {
		holds := func(p string) bool {
			info, err := os.Stat(p)
			return err == nil && info.IsDir() && overlap.Inside(localPath(output), info)
		}
		if in.isModel == model && (slices.ContainsFunc(in.paths, holds) || covers(in.name, output)) {
			return in.name
		}
	}
	return ""
}

func (a *app) checkRedirects() error {
	outErr := a.guard.checkRedirect("standard output", a.stdout)
	errErr := a.guard.checkRedirect("standard error", a.stderr)
	if errErr != nil && statOf(a.stderr).Size() > 0 { // the refusal itself must not be added to the input
		if a.stderr = a.stdout; outErr != nil {
			a.stderr = io.Discard
		}
	}
	return cmp.Or(outErr, errErr)
}

func (g *guard) checkRedirect(label string, stream any) error {
	if info := statOf(stream); info != nil && info.Mode().IsRegular() {
		if name := g.find(info, false); name != "" {
			return usagef("%s goes to the input %s; redirect it elsewhere", label, name)
		}
	}
	return nil
}

// check fails if writing to output would change an input. A folder is one to put files in, unless it is to be replaced.
func (g *guard) check(label, output string, replacesFolder bool) error {
	info, err := os.Stat(localPath(output))
	if err == nil && (!info.IsDir() || replacesFolder) {
		if name := g.find(info, true); name != "" {
			return usagef("%s would replace the input %s", label, name)
		}
	}
	if err == nil && info.IsDir() && replacesFolder {
		for _, in := range g.inputs {
			if slices.ContainsFunc(in.paths, func(p string) bool { return overlap.Inside(p, info) }) {
				return usagef("%s would replace the folder that holds the input %s", label, in.name)
			}
		}
	}
	if model := g.around(output, true); model != "" {
		return usagef("%s would write into the model %s", label, model)
	}
	return nil
}

// checkRemote is check for a path that exists in the cluster's storage, where there are only names to go by.
func (g *guard) checkRemote(output string) error {
	for _, in := range g.inputs {
		if covers(in.name, output) || isRemote(in.name) && covers(output, in.name) {
			return usagef("%s would replace the input %s, or a part of it", output, in.name)
		}
	}
	return nil
}
