package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"
	"strings"

	"textml.example/textml/internal/file/safefile"
)

const (
	resultsFile = "docs/benchmarks.json"
	// What lies between these marks in a page is written from the results.
	beginMark = "<!-- bench writes from here -->\n"
	endMark   = "<!-- to here -->\n"
)

// record replaces a suite's results, and rewrites every file that shows results.
func record(name string, fresh []result) error {
	old, err := recorded()
	if err != nil {
		return err
	}
	if len(fresh) > 0 {
		old = append(slices.DeleteFunc(old, func(r result) bool { return r.Suite == name }), fresh...)
	}
	var all []result
	for _, s := range suites {
		all = append(all, s.among(old)...)
	}
	files, err := render(all)
	if err != nil {
		return err
	}
	for _, path := range slices.Sorted(maps.Keys(files)) {
		err := safefile.Write(path, func(w io.Writer) error {
			_, err := io.WriteString(w, files[path])
			return err
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func recorded() (results []result, err error) {
	data, err := os.ReadFile(resultsFile)
	if err == nil {
		err = json.Unmarshal(data, &results)
	}
	return results, err
}

// among returns the results that are the suite's.
func (s suite) among(results []result) []result {
	return slices.DeleteFunc(slices.Clone(results), func(r result) bool { return r.Suite != s.name })
}

// render returns the content of each file that shows results.
func render(results []result) (map[string]string, error) {
	data, err := json.MarshalIndent(results, "", " ")
	if err != nil {
		return nil, err
	}
	svg, err := chart(results)
	if err != nil {
		return nil, err
	}
	files := map[string]string{resultsFile: string(data) + "\n", "docs/benchmarks.svg": svg}
	for path, part := range map[string]string{
		"README.md":          headline(results),
		"docs/benchmarks.md": losses(results) + tables(results),
	} {
		page, err := os.ReadFile(path)
		if err != nil {
			return nil, err
		}
		before, rest, _ := strings.Cut(string(page), beginMark)
		_, after, found := strings.Cut(rest, endMark)
		if !found {
			return nil, fmt.Errorf("%s lacks the lines %q and %q", path, beginMark, endMark)
		}
		files[path] = before + beginMark + "\n" + part + "\n" + endMark + after
	}
	return files, nil
}

// losses lists the races that textml lost, or won only narrowly.
func losses(results []result) string {
	var list strings.Builder
	for _, r := range results {
		if r.Peer != "" && r.Suite != "release" && r.ratio() < 1.5 {
			fmt.Fprintf(&list, "- [%s](#%[1]s), %s: %s the speed of %s.\n", r.Suite, r.Name, times(r.ratio()), r.Peer)
		}
	}
	if list.Len() == 0 {
		return "## Losses and near ties\n\nNone among the rows recorded below.\n"
	}
	return "## Losses and near ties\n\nEvery row under 1.5×. Below 1×, the peer is faster.\n\n" + list.String()
}

// tables has a section for each suite.
func tables(results []result) string {
	var page strings.Builder
	for _, s := range suites {
		fmt.Fprintf(&page, "\n## %s\n\n%s\n\n", s.name, s.about)
		own := s.among(results)
		if len(own) == 0 {
			page.WriteString("No run is recorded.\n")
			continue
		}
		fmt.Fprintf(&page, "Measured at commit %s.\n", own[0].Commit)
		var races, figures strings.Builder
		for _, r := range own {
			name := strings.ReplaceAll(r.Name, "|", `\|`)
			if r.Peer == "" {
				fmt.Fprintf(&figures, "| %s | %s %s |\n", name, number(r.Value), r.Unit)
			} else {
				fmt.Fprintf(&races, "| %s | %s | %s | %s | %s |\n",
					name, duration(r.Seconds), r.Peer, duration(r.PeerSeconds), times(r.ratio()))
			}
		}
		if races.Len() > 0 {
			page.WriteString("\n| work | textml | peer | peer's time | ratio |\n|---|--:|---|--:|--:|\n")
			page.WriteString(races.String())
		}
		if figures.Len() > 0 {
			page.WriteString("\n| figure | measured |\n|---|--:|\n" + figures.String())
		}
	}
	return page.String()
}

// headline is the README's summary: the featurize job on a real corpus, the chart, and how many rows are losses.
func headline(results []result) string {
	var text strings.Builder
	var rows []string
	for _, job := range [][2]string{{"to Parquet", "in a Parquet file"}, {"vectors discarded", "not written"}} {
		races := racesOf(results, "featurize", "TF-IDF of gcide, "+job[0])
		if len(races) == 0 {
			continue
		}
		var peers []string
		for _, r := range races {
			peers = append(peers, times(r.ratio())+" "+r.Peer)
		}
		cells := []string{job[1], duration(races[0].Seconds), strings.Join(peers, ", ")}
		rows = append(rows, "| "+strings.Join(cells, " | ")+" |\n")
	}
	if len(rows) > 0 {
		text.WriteString("Fitting and applying TF-IDF to a real dictionary of 28 MB, with every side warm " +
			"and on the same two cores:\n\n| from JSON Lines to vectors | time | speed beside the peers |\n" +
			"| --- | --: | --- |\n" +
			strings.Join(rows, "") + "\n")
	}
	text.WriteString("![textml's speed beside the strongest peer measured for each job](docs/benchmarks.svg)\n\n")
	var races, lost int
	for _, r := range results {
		if r.Peer != "" && r.Suite != "release" {
			races++
			if r.ratio() < 1 {
				lost++
			}
		}
	}
	text.WriteString("[Benchmarks](docs/benchmarks.md) has every figure, the method and the weak spots.")
	if lost > 0 {
		fmt.Fprintf(&text, " A peer is faster in [%d of its %d comparisons](docs/benchmarks.md#losses-and-near-ties).",
			lost, races)
	}
	return text.String() + "\n"
}

// racesOf returns the races of one piece of work, with the strongest peer first.
func racesOf(results []result, suite, name string) []result {
	races := slices.DeleteFunc(slices.Clone(results), func(r result) bool {
		return r.Peer == "" || r.Suite != suite || r.Name != name
	})
	slices.SortStableFunc(races, func(a, b result) int { return cmp.Compare(a.ratio(), b.ratio()) })
	return races
}
