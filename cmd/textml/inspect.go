package main

import (
	"cmp"
	"context"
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
	var models modelFlags
	var output string
	var full bool
	cmd := &cobra.Command{
		Use:   "inspect MODEL...",
		Short: "Print the stages, columns and parameters of a saved model",
		Long: `Inspect loads and checks a model, an unfitted pipeline or a single stage. It
prints what each stage reads and writes, and its parameters under Spark's names.
If the model does not load, it lists everything that is in the way.

Several models are chained, as by a repeated --model.`,
		Example: `  textml inspect model
  textml inspect features classifier`,
		Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, paths []string) error {
			models.paths = paths
			stage, err := a.loadAny(cmd.Context(), &models)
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
	models.limit.register(cmd)
	cmd.Flags().StringVarP(&output, "output", "o", "", "write to `FILE` in place of standard output")
	cmd.Flags().BoolVar(&full, "full", false,
		"print long lists, such as the stop words or a OneVsRest's models, in full")
	return cmd
}

// loadAny is loadModels, but one path may also hold what is not fitted.
func (a *app) loadAny(ctx context.Context, f *modelFlags) (pipeline.Stage, error) {
	if len(f.paths) > 1 {
		return a.loadModels(ctx, f)
	}
	stage, found := loadStage[pipeline.Stage](f.paths[0], f.limit)
	if found != nil {
		return nil, found
	}
	return stage, nil
}

// shownItems is how much of a list is printed without --full.
const shownItems = 10

// stageLines returns a stage's name, and then its indented details, stages and parts.
func stageLines(d persist.Description, full bool) []string {
	lines := []string{d.Class[strings.LastIndexByte(d.Class, '.')+1:]}
	detail := func(name, value string) {
		if value != "" {
			lines = append(lines, plaintext.Line(fmt.Sprintf("   %-18s %s", name, value)))
		}
	}
	child := func(title string, stage persist.Description) {
		nested := stageLines(stage, full)
		lines = append(lines, "", "   "+title+" "+nested[0])
		for _, line := range nested[1:] {
			lines = append(lines, strings.TrimRight("   "+line, " "))
		}
	}
	detail("reads", fieldList(d.Inputs))
	detail("writes", fieldList(d.Outputs))
	values := map[string]json.RawMessage{}
	maps.Copy(values, d.Metadata)
	maps.Copy(values, d.Params)
	for _, name := range slices.Sorted(maps.Keys(values)) {
		if grid := gridLines(values[name], d.Metadata); grid != nil {
			detail(name, counted(len(grid), "candidate"))
			for _, line := range grid {
				lines = append(lines, "      "+plaintext.Line(line))
			}
		} else if !slices.Contains([]string{"inputCol", "inputCols", "outputCol", "outputCols"}, name) {
			detail(name, paramText(values[name], full))
		}
	}
	for i, stage := range d.Stages {
		child(fmt.Sprintf("%d.", i), stage)
	}
	for i, name := range slices.SortedFunc(maps.Keys(d.Parts), comparePartNames) {
		if i == shownItems && !full {
			return append(lines, "", fmt.Sprintf("   and %d more", len(d.Parts)-i))
		}
		child(name+":", d.Parts[name])
	}
	return lines
}

// gridLines returns a line for each list of settings in raw, or nil if it holds
// something else. A list in the metadata that is as long has their scores.
func gridLines(raw json.RawMessage, metadata map[string]json.RawMessage) (lines []string) {
	var grid [][]struct {
		Parent, Name string
		Value        json.RawMessage
	}
	if json.Unmarshal(raw, &grid) != nil {
		return nil
	}
	scores := map[string][]json.RawMessage{}
	for name, value := range metadata {
		var list []json.RawMessage
		if json.Unmarshal(value, &list) == nil && len(list) == len(grid) {
			scores[name] = list
		}
	}
	for i, settings := range grid {
		var items []string
		for _, name := range slices.Sorted(maps.Keys(scores)) {
			items = append(items, fmt.Sprintf("%s %s", name, scores[name][i]))
		}
		for _, s := range settings {
			stage, _, _ := strings.Cut(s.Parent, "_") // the rest of a uid is random
			items = append(items, fmt.Sprintf("%s.%s=%s", stage, s.Name, paramText(s.Value, true)))
		}
		lines = append(lines, fmt.Sprintf("%d: %s", i, strings.Join(items, ", ")))
	}
	return lines
}

// comparePartNames puts model_2 before model_10.
func comparePartNames(a, b string) int {
	const digits = "0123456789"
	return cmp.Or(cmp.Compare(strings.TrimRight(a, digits), strings.TrimRight(b, digits)), len(a)-len(b),
		cmp.Compare(a, b))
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
	var text string
	var words []string
	var items []json.RawMessage
	switch {
	case json.Unmarshal(raw, &text) == nil && text != "" && text == strings.TrimSpace(text):
		return text
	case json.Unmarshal(raw, &items) != nil:
		return string(raw)
	}
	more := ""
	if len(items) > shownItems && !full {
		items, more = items[:shownItems], fmt.Sprintf(" and %d more", len(items)-shownItems)
	}
	if json.Unmarshal(raw, &words) == nil {
		return fmt.Sprintf("%q%s", words[:len(items)], more)
	}
	list, _ := json.Marshal(items) // they were JSON
	return string(list) + more
}
