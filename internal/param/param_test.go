package param_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"textml.example/textml/internal/param"
	"textml.example/textml/pipeline"
)

type stage struct {
	InputCol  string    `param:"inputCol,input"`
	InputCols []string  `param:"inputCols,input"`
	OutputCol string    `param:"outputCol,output"`
	Size      int       `param:"size" default:"8" range:"[1,64]"`
	Least     int       `param:"least" default:"1" range:"[1,inf]" unless:"KeepAll"`
	Rounds    int       `param:"rounds,training" default:"5" range:"[1,inf]"`
	Share     float64   `param:"share" default:"1" range:"(0,1]" zero:"1"`
	Tol       *float64  `param:"tol" default:"1e-6" range:"[0,inf]"`
	Cuts      []float64 `param:"cuts" range:"[0,inf)"`
	Kind      string    `param:"kind" default:"flat" oneof:"flat deepTree"`
	NoBias    bool      `param:"bias,negated"`
	Noise     int       `param:"noise,own,training"`
	KeepAll   bool
}

func Example() {
	s := &stage{}
	fmt.Println(param.Set(s, "size", 100))
	fmt.Println(param.Set(s, "bias", false), s.NoBias)
	resolved, _ := param.Resolve(s)
	fmt.Println(resolved.Size, *resolved.Tol)
	// Output:
	// Size 100 is not between 1 and 64
	// <nil> true
	// 8 1e-06
}

func TestChecksNameTheField(t *testing.T) {
	for want, s := range map[string]stage{
		"Share NaN is not above 0 and at most 1": {Share: math.NaN()},
		"Cuts +Inf is not finite and at least 0": {Cuts: []float64{1, math.Inf(1)}},
		"Tol -1 is not at least 0":               {Tol: new(-1.0)},
		"Least -1 is not at least 1":             {Least: -1, KeepAll: true},
		`Kind is "Flat", not flat or deepTree`:   {Kind: "Flat"},
	} {
		bad, ok := errors.AsType[*pipeline.ParamError](param.Check(&s))
		require.True(t, ok, want)
		assert.EqualError(t, bad, want)
		assert.Regexp(t, "^"+bad.Field+" ", want)
	}
	assert.ErrorIs(t, param.Check((*stage)(nil)), param.ErrNilStage)
}

func TestSetMeansWhatSparkMeans(t *testing.T) {
	s := &stage{}
	for name, value := range map[string]any{"least": 0, "share": 0, "tol": math.Inf(1), "kind": "DEEPTREE", "cuts": []int{1}} {
		require.NoError(t, param.Set(s, name, value))
	}
	want := stage{KeepAll: true, Share: 1, Tol: new(math.Inf(1)), Kind: "deepTree", Cuts: []float64{1}}
	for message, err := range map[string]error{
		"cannot honour the parameter rounds with the value 0": param.Set(s, "rounds", 0),
		"parameter size is 1.5, not a whole number":           param.Set(s, "size", 1.5),
		"parameter cuts is null":                              param.Set(s, "cuts", nil),
		`no parameter "Size"; there are inputCol`:             param.Set(s, "Size", 1),
	} {
		assert.ErrorContains(t, err, message)
	}
	assert.Equal(t, want, *s)
}

func TestTheSavedForm(t *testing.T) {
	s := &stage{InputCols: []string{""}, KeepAll: true, Noise: 2}
	param.NameColumns(s, pipeline.Plan{Inputs: []pipeline.Field{{Name: "a"}}, Outputs: []pipeline.Field{{Name: "b"}}})
	assert.Equal(t, `{"bias":true,"inputCols":["a"],"kind":"flat","least":0,"noise":2,"outputCol":"b","rounds":5,"share":1.0,"size":8,"tol":0.000001}`,
		string(param.Marshal(s)))
	_, own := param.Encode(s, true)
	assert.Equal(t, map[string]json.RawMessage{"noise": []byte("2")}, own)
	_, own = param.Encode(s, false)
	assert.Empty(t, own, "Spark must refuse an estimator that it would fit differently")
	assert.ErrorContains(t, param.Unmarshal([]byte(`{"inputCols":["a"],"inputCol":"b"}`), new(stage)),
		"cannot honour the parameter inputCol")
}

func FuzzUnmarshal(f *testing.F) {
	f.Add(param.Marshal(&stage{Cuts: []float64{1}, InputCols: []string{"a"}, Noise: 1}))
	f.Fuzz(func(t *testing.T, data []byte) {
		var first, second stage
		if param.Unmarshal(data, &first) == nil && param.Check(&first) == nil {
			require.NoError(t, param.Unmarshal(param.Marshal(&first), &second))
			require.Equal(t, param.Marshal(&first), param.Marshal(&second))
		}
	})
}
