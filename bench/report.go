package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"image/color"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"

	"textml.example/textml/internal/file/safefile"
)

// record replaces a suite's results in dir, and redraws the tables and the chart.
func record(dir, suite string, fresh []result) error {
	var old, all []result
	data, err := os.ReadFile(filepath.Join(dir, "benchmarks.json"))
	if err == nil {
		err = json.Unmarshal(data, &old)
	}
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	old = append(slices.DeleteFunc(old, func(r result) bool { return r.Suite == suite }), fresh...)
	for _, s := range suites {
		for _, r := range old {
			if r.Suite == s.name {
				all = append(all, r)
			}
		}
	}
	if err := os.MkdirAll(dir, 0o750); err != nil {
		return err
	}
	write := func(name string, content func(io.Writer, []result) error) error {
		return safefile.Write(filepath.Join(dir, name), func(w io.Writer) error { return content(w, all) })
	}
	page, err := os.ReadFile(filepath.Join(dir, "benchmarks.md"))
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	prose, _, _ := strings.Cut(string(page), tablesMark)
	writePage := func(w io.Writer, results []result) error {
		_, err := io.WriteString(w, prose+tablesMark)
		return errors.Join(err, writeTables(w, results))
	}
	return errors.Join(write("benchmarks.json", writeJSON), write("benchmarks.md", writePage), write("benchmarks.svg", writeChart))
}

// tablesMark ends the part of the page that is written by hand.
const tablesMark = "<!-- go run ./bench writes the rest of this page -->\n\n"

func writeJSON(w io.Writer, results []result) error {
	enc := json.NewEncoder(w)
	enc.SetIndent("", " ")
	return enc.Encode(results)
}

func writeTables(w io.Writer, results []result) error {
	var races, figures strings.Builder
	for _, r := range results {
		name := strings.ReplaceAll(r.Name, "|", `\|`)
		if r.Peer == "" {
			fmt.Fprintf(&figures, "| %s | %s | %.4g %s | %s |\n", r.Suite, name, r.Value, r.Unit, r.Goal)
			continue
		}
		target := ""
		if r.Target > 0 {
			target = fmt.Sprintf("%.3g×", r.Target)
		}
		if r.ratio() < r.Target {
			target += ", **missed**"
		}
		fmt.Fprintf(&races, "| %s | %s | %s | %s | %s | %s | %s |\n",
			r.Suite, name, duration(r.Seconds), r.Peer, duration(r.PeerSeconds), times(r.ratio()), target)
	}
	_, err := fmt.Fprintf(w, "| suite | work | textml | peer | peer's time | ratio | target |\n|---|---|--:|---|--:|--:|---|\n%s\n"+
		"| suite | figure | measured | goal |\n|---|---|--:|---|\n%s", &races, &figures)
	return err
}

func times(ratio float64) string {
	if ratio >= 100 {
		return fmt.Sprintf("%.0f×", ratio)
	}
	return fmt.Sprintf("%.1f×", ratio)
}

// writeChart draws each race that has a target as a bar, on a logarithmic scale.
func writeChart(w io.Writer, results []result) error {
	var names []string
	var lengths plotter.Values
	var labels plotter.XYLabels
	for _, r := range slices.Backward(results) {
		if r.Peer != "" && r.Target > 0 {
			labels.XYs = append(labels.XYs, plotter.XY{X: max(math.Log10(r.ratio()), 0), Y: float64(len(names))})
			labels.Labels = append(labels.Labels, times(r.ratio()))
			names = append(names, strings.ReplaceAll(r.Name, "`", "")+" vs "+r.Peer)
			lengths = append(lengths, math.Log10(r.ratio()))
		}
	}
	p := plot.New()
	p.Title.Text = "How many times as fast as the peer"
	if len(names) > 0 {
		bars, err := plotter.NewBarChart(lengths, 10)
		if err != nil {
			return err
		}
		bars.Horizontal, bars.LineStyle.Width, bars.Color = true, 0, color.RGBA{R: 0x1f, G: 0x77, B: 0xb4, A: 0xff}
		values, err := plotter.NewLabels(labels)
		if err != nil {
			return err
		}
		values.Offset = vg.Point{X: 3, Y: -3}
		p.Add(bars, values)
		p.NominalY(names...)
		p.X.Max += 0.3
	}
	p.X.Tick.Marker = plot.ConstantTicks{{Value: 0, Label: "1×"}, {Value: 1, Label: "10×"}, {Value: 2, Label: "100×"}, {Value: 3, Label: "1000×"}}
	svg, err := p.WriterTo(720, vg.Length(60+15*len(names)), "svg")
	if err == nil {
		_, err = svg.WriteTo(w)
	}
	return err
}
