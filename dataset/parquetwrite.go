package dataset

import (
	"context"
	"io"

	"textml.example/textml/internal/parquet/frames"
	"textml.example/textml/pipeline"
)

// WriteParquet writes data as a Parquet file, in which Spark reads the vector
// columns as ML vectors.
//
// A column that was carried along from Parquet gets back the type and the values
// that it had there. If its files differ, it gets a type that holds them all.
// Any other JSON column becomes strings, 64-bit integers, doubles or booleans when
// all its values fit one of these exactly, and else keeps its JSON text. Finding
// out takes a first pass over those columns.
func WriteParquet(ctx context.Context, w io.Writer, data pipeline.Dataset) error {
	if w == nil || data == nil {
		return errNilArgument
	}
	survey := frames.NewSurvey(data.Schema())
	if err := survey.Add(ctx, data); err != nil {
		return err
	}
	layout, err := survey.Layout(data.Schema())
	if err != nil {
		return fail(err)
	}
	return frames.Write(ctx, w, data, layout, fail)
}
