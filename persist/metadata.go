package persist

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"
)

const (
	pipelineClass = "org.apache.spark.ml.Pipeline"
	modelClass    = "org.apache.spark.ml.PipelineModel"

	// Spark picks a stage's data layout, and HashingTF's hash, by these.
	savedVersion  = "3.5.0"
	legacyVersion = "2.4.8"

	maxMetadataBytes = 64 << 20
	maxNesting       = 32
)

// metadata is the one line of JSON in a stage's metadata folder.
type metadata struct {
	Class        string                     `json:"class"`
	Timestamp    int64                      `json:"timestamp"`
	SparkVersion string                     `json:"sparkVersion"`
	UID          string                     `json:"uid"`
	Params       map[string]json.RawMessage `json:"paramMap"`
	Defaults     map[string]json.RawMessage `json:"defaultParamMap"`
	// Own has the parameters that Spark lacks and can do without. It would
	// refuse them in Params.
	Own map[string]json.RawMessage `json:"textmlParamMap,omitempty"`

	// members has what stands beside these, such as a forest's numClasses. When
	// loading, it has these too.
	members map[string]json.RawMessage
	// changed is the error for metadata that does not match its checksum.
	changed error
}

// marshal returns the line of JSON, with its checksum.
func (m *metadata) marshal() ([]byte, error) {
	line, err := json.Marshal(m)
	if err != nil {
		return nil, err
	}
	add := func(name string, value []byte) { line = fmt.Appendf(line[:len(line)-1], ",%q:%s}", name, value) }
	for _, name := range slices.Sorted(maps.Keys(m.members)) {
		add(name, m.members[name])
	}
	add(checksumMember, strconv.AppendQuote(nil, checksum(line)))
	return append(line, '\n'), nil
}

func parseMetadata(data []byte) (m metadata, err error) {
	if !utf8.Valid(data) {
		return m, errors.New("the metadata is not UTF-8 text")
	}
	data = bytes.TrimPrefix(data, []byte("\ufeff"))
	if err := json.Unmarshal(data, &m); err != nil {
		if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
			err = fmt.Errorf("%s is a JSON %s", cmp.Or(wrong.Field, "it"), wrong.Value)
		}
		return m, fmt.Errorf("the metadata is damaged: %w", err)
	}
	_ = json.Unmarshal(data, &m.members) // it is an object
	if saved := m.members[checksumMember]; saved != nil && string(saved) != strconv.Quote(checksum(data)) {
		m.changed = fmt.Errorf("the metadata does not match its checksum: it is damaged, or was edited (if on purpose, take %s out of it)", checksumMember)
	}
	switch {
	case strings.Contains(m.Class, "spark.mllib."):
		return m, fmt.Errorf("%w, which is a model of Spark's RDD-based mllib package; "+
			"train it again with the DataFrame-based spark.ml", &UnknownStageError{m.Class})
	case m.Class == "" || m.UID == "" || m.Params == nil:
		return m, errors.New("the metadata lacks class, uid or paramMap")
	case m.major() < 2:
		return m, fmt.Errorf("sparkVersion is %.40q, and not 2.0 or later", m.SparkVersion)
	}
	return m, nil
}

// major returns the first number of the Spark version, or 0.
func (m *metadata) major() int {
	first, _, _ := strings.Cut(m.SparkVersion, ".")
	n, _ := strconv.Atoi(first)
	return n
}

// jvmClass returns the class that Spark's JVM has for one of PySpark's. PySpark
// writes a stage that holds others itself if one of them is written in Python.
func jvmClass(class string) string {
	switch class {
	case "pyspark.ml.pipeline.Pipeline":
		return pipelineClass
	case "pyspark.ml.pipeline.PipelineModel":
		return modelClass
	case "pyspark.ml.tuning.CrossValidatorModel", "pyspark.ml.tuning.TrainValidationSplitModel":
		return sparkTuning + shortName(class)
	}
	return class
}

// shortName returns a class name without its package.
func shortName(class string) string { return class[strings.LastIndexByte(class, '.')+1:] }

// stageDir returns the folder of stage i of n, below its pipeline's.
func stageDir(i, n int, uid string) string {
	return fmt.Sprintf("stages/%0*d_%s", len(strconv.Itoa(n)), i, uid)
}

// isPlainName reports whether name stays inside a folder on every system.
func isPlainName(name string) bool {
	return name != "" && name != "." && name != ".." && !strings.ContainsAny(name, "/\\:\x00")
}

// isHidden reports a name that Spark and go:embed pass over, such as _SUCCESS.
func isHidden(name string) bool { return strings.HasPrefix(name, "_") || strings.HasPrefix(name, ".") }
