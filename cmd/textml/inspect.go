package main

import (
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"textml.example/textml/internal/text/plaintext"
	"textml.example/textml/persist"
	"textml.example/textml/pipeline"
)

func (a *app) inspectCommand() *cobra.Command {
	var limit modelLimit
	var output string
	var full bool
	cmd := &cobra.Command{
		Use:   "inspect MODEL",
		Short: "Print the stages, columns and parameters of a saved model",
		Long: `Inspect loads and checks a model, an unfitted pipeline or a single stage. It
prints what each stage reads and writes, and its parameters under Spark's names.`,
		Args: cobra.ExactArgs(1),
		RunE: func(_ *cobra.Command, args []string) error {
			stage, err := loadModel[pipeline.Stage](args[0], limit)
			if err != nil {
				return err
			}
			about, err := persist.Describe(stage)
			if err != nil {
				return err
			}
			return a.write(output, func(w io.Writer) error {
				_, err := fmt.Fprintln(w, strings.Join(stageLines(about, full), "\n"))
				return err
			})
		},
	}
	limit.register(cmd)
	cmd.Flags().StringVarP(&output, "output", "o", "", "write to `FILE` in place of standard output")
	cmd.Flags().BoolVar(&full, "full", false, "print long lists, such as the stop words, in full")
	return cmd
}

// stageLines returns a stage's name, and then its indented details and stages.
func stageLines(d persist.Description, full bool) []string {
	lines := []string{d.Class[strings.LastIndexByte(d.Class, '.')+1:]}
	detail := func(name, value string) {
		if value != "" {
			lines = append(lines, fmt.Sprintf("   %-18s %s", name, plaintext.Line(value)))
		}
	}
	detail("reads", fieldList(d.Inputs))
	detail("writes", fieldList(d.Outputs))
	for _, name := range slices.Sorted(maps.Keys(d.Params)) {
		if !slices.Contains([]string{"inputCol", "inputCols", "outputCol", "outputCols"}, name) {
			detail(name, paramText(d.Params[name], full))
		}
	}
	for i, stage := range d.Stages {
		nested := stageLines(stage, full)
		lines = append(lines, "", fmt.Sprintf("   %d. %s", i, nested[0]))
		for _, line := range nested[1:] {
			lines = append(lines, strings.TrimRight("   "+line, " "))
		}
	}
	return lines
}

func fieldList(fields []pipeline.Field) string {
	items := make([]string, len(fields))
	for i, f := range fields {
		switch {
		case f.Size > 0:
			items[i] = fmt.Sprintf("%s (%v of %d)", f.Name, f.Type, f.Size)
		case len(f.Labels) > 0:
			items[i] = fmt.Sprintf("%s (%v, %d labels)", f.Name, f.Type, len(f.Labels))
		default:
			items[i] = fmt.Sprintf("%s (%v)", f.Name, f.Type)
		}
	}
	return strings.Join(items, ", ")
}

// paramText shows a string as it would be typed, and the start of a long list.
func paramText(raw json.RawMessage, full bool) string {
	const shown = 10
	var text string
	var list []string
	switch {
	case json.Unmarshal(raw, &text) == nil && text != "" && text == strings.TrimSpace(text):
		return text
	case json.Unmarshal(raw, &list) != nil:
		return string(raw)
	case len(list) > shown && !full:
		return fmt.Sprintf("%q and %d more", list[:shown], len(list)-shown)
	}
	return fmt.Sprintf("%q", list)
}
