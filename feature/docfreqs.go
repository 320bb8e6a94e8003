package feature

import (
	"errors"
	"fmt"
	"iter"
	"maps"
	"math"
	"slices"

	"textml.example/textml/internal/wire"
	"textml.example/textml/pipeline"
)

// docFreqs is the accumulator of IDF. Every worker has one, so for wide vectors it counts in a map until it has seen so
// many features that an array is no larger.
type docFreqs struct {
	params IDF
	column string
	size   int // that of the first vector
	docs   int64
	dense  []int64
	sparse map[int32]int64 // nil once the counts are in dense
}

func (d *docFreqs) resize(size int) error {
	if d.docs > 0 && size != d.size {
		return fmt.Errorf("vectors of size %d after vectors of size %d", size, d.size)
	}
	if err := checkIDFSize(size); err != nil || d.docs > 0 {
		return err
	}
	if d.size, d.dense, d.sparse = size, nil, nil; size <= maxDenseFeatures {
		d.dense = make([]int64, size)
	} else {
		d.sparse = map[int32]int64{}
	}
	return nil
}

// count adds n documents to feature i.
func (d *docFreqs) count(i int, n int64) {
	if d.sparse == nil {
		d.dense[i] += n
		return
	}
	const entryWords = 5 // what an entry takes in a map that has just grown
	if d.sparse[int32(i)] += n; len(d.sparse) > d.size/entryWords {
		d.dense = make([]int64, d.size)
		for i, n := range d.sparse {
			d.dense[i] = n
		}
		d.sparse = nil
	}
}

// seen yields, in order, the features that some document has, with their counts.
func (d *docFreqs) seen() iter.Seq2[int, int64] {
	return func(yield func(int, int64) bool) {
		for _, i := range slices.Sorted(maps.Keys(d.sparse)) {
			if !yield(int(i), d.sparse[i]) {
				return
			}
		}
		for i, n := range d.dense {
			if n > 0 && !yield(i, n) {
				return
			}
		}
	}
}

func (d *docFreqs) Add(f *pipeline.Frame) error {
	vectors, err := f.Vectors(d.column)
	if err != nil || f.Len() == 0 {
		return err
	}
	if err := rejectNulls(f, d.column); err != nil {
		return err
	}
	if err := d.resize(vectors.Row(0).Len()); err != nil {
		return err
	}
	for row := range vectors.Len() {
		v := vectors.Row(row)
		if d.sparse == nil && !v.IsDense() {
			countPositive(d.dense, v.Indices(), v.Values())
			continue
		}
		for i, x := range v.All() {
			if x > 0 {
				d.count(i, 1)
			}
		}
	}
	d.docs += int64(f.Len())
	return nil
}

// countPositive is the loop that most of a fit is spent in.
func countPositive(counts []int64, indices []int32, values []float64) {
	values = values[:len(indices)]
	for k, i := range indices {
		if values[k] > 0 {
			counts[i]++
		}
	}
}

func (d *docFreqs) Merge(other pipeline.Accumulator) error {
	o, ok := other.(*docFreqs)
	if !ok {
		return fmt.Errorf("cannot merge %T into the accumulator of an IDF", other)
	}
	if o.docs == 0 {
		return nil
	}
	if err := d.resize(o.size); err != nil {
		return err
	}
	for i, n := range o.sparse {
		d.count(int(i), n)
	}
	for i, n := range o.dense {
		if n > 0 {
			d.count(i, n)
		}
	}
	d.docs += o.docs
	return nil
}

func (d *docFreqs) Model() (pipeline.Transformer, error) {
	if d.docs == 0 {
		return nil, errors.New("there are no documents to fit on")
	}
	return d.model(), nil
}

func (d *docFreqs) model() *IDFModel {
	weight := func(df int64) float64 {
		if df < int64(d.params.MinDocFreq) {
			return 0
		}
		return math.Log((float64(d.docs) + 1) / (float64(df) + 1))
	}
	m, unseen := &IDFModel{params: d.params, numDocs: d.docs, whole: true}, weight(0)
	for i, df := range d.seen() {
		m.table.add(IDFRun{Len: i - m.table.size(), IDF: unseen})
		m.table.add(IDFRun{Len: 1, IDF: weight(df), DocFreq: df})
	}
	m.table.add(IDFRun{Len: d.size - m.table.size(), IDF: unseen})
	m.table.finish()
	return m
}

// Both binary forms start with their version, the documents and the size. Version 1 goes on with every count. Version 2
// has, for each feature that was seen, its distance from the one before and its count, and ends with a distance of 0.
const (
	everyCount = 1
	seenCounts = 2
)

func (d *docFreqs) MarshalBinary() ([]byte, error) {
	return wire.Marshal(func(e *wire.Encoder) {
		e.Int(seenCounts)
		e.Uint64(uint64(d.docs))
		e.Int(d.size)
		last := -1
		for i, n := range d.seen() {
			e.Int(i - last)
			e.Uint64(uint64(n))
			last = i
		}
		e.Int(0)
	}), nil
}

func (d *docFreqs) UnmarshalBinary(data []byte) error {
	read := docFreqs{params: d.params, column: d.column}
	err := wire.Decode(data, func(in *wire.Decoder) {
		version, docs := in.Uint64(), decodeCount(in, math.MaxInt64)
		if version != everyCount && version != seenCounts {
			in.Failf("it has version %d", version)
		}
		_ = read.resize(in.Int(maxIDFSize)) // an empty accumulator takes any size within the limit
		read.docs = docs
		for i := -1; in.Err() == nil; {
			step := min(1, read.size-1-i)
			if version == seenCounts {
				step = in.Int(read.size - 1 - i)
			}
			if i += step; step == 0 {
				break
			}
			if n := decodeCount(in, docs); n > 0 {
				read.count(i, n)
			}
		}
	})
	if err != nil {
		return fmt.Errorf("the IDF accumulator is damaged or of another version: %w", err)
	}
	*d = read
	return nil
}

// decodeCount reads a number from 0 to most, which may not fit an int.
func decodeCount(in *wire.Decoder, most int64) int64 {
	n := in.Uint64()
	if n > uint64(most) {
		in.Failf("a count is %d, and can be at most %d", n, most)
		return 0
	}
	return int64(n)
}
