package main

import (
	"fmt"
	"math"
	"slices"

	"textml.example/textml/dataset"
	"textml.example/textml/linalg"
	"textml.example/textml/pipeline"
)

// sameNumbers returns an error unless the two lists agree within a tolerance. A NaN agrees with nothing.
func sameNumbers(ours, theirs []float64, tolerance float64) error {
	if len(ours) != len(theirs) {
		return fmt.Errorf("textml has %d numbers, and the peer %d", len(ours), len(theirs))
	}
	for i := range ours {
		if near := math.Abs(ours[i]-theirs[i]) <= tolerance; !near {
			return fmt.Errorf("number %d is %v in textml, and %v in the peer", i, ours[i], theirs[i])
		}
	}
	return nil
}

// sameVectors returns an error unless two sets of sparse rows agree within 1e-9. With anyOrder the features may be
// numbered differently, as two vocabularies are, and each row's sorted values are compared.
func sameVectors(ours, theirs *linalg.Matrix, anyOrder bool) error {
	if ours.Len() != theirs.Len() || ours.Len() == 0 {
		return fmt.Errorf("textml has %d vectors, and the peer %d", ours.Len(), theirs.Len())
	}
	for i, our := range ours.All() {
		their := theirs.Row(i)
		a, b := our.Values(), their.Values()
		if anyOrder {
			a, b = slices.Sorted(slices.Values(a)), slices.Sorted(slices.Values(b))
		} else if !slices.Equal(our.Indices(), their.Indices()) {
			return fmt.Errorf("row %d: textml has the features %v, and the peer %v", i, our.Indices(), their.Indices())
		}
		if err := sameNumbers(a, b, 1e-9); err != nil {
			return fmt.Errorf("row %d: %w", i, err)
		}
	}
	return nil
}

// sameParquet is sameVectors for the column "features" of two Parquet files or folders.
func (b *bench) sameParquet(ours, theirs string, anyOrder bool) error {
	var sides [2]*linalg.Matrix
	for i, path := range []string{ours, theirs} {
		frame, err := b.collect(path, "features", dataset.NoText(),
			dataset.Column("features", "features", pipeline.TypeVector))
		if err != nil {
			return err
		}
		if sides[i], err = frame.Vectors("features"); err != nil {
			return err
		}
	}
	return sameVectors(sides[0], sides[1], anyOrder)
}
