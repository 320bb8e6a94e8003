package predictor

import (
	"context"

	"textml.example/textml/pipeline"
)

// Placed is rows that are worked on where they are. With it, a fit of several
// passes is written once for this process and for package cluster.
type Placed interface {
	pipeline.Dataset
	// Stream is [pipeline.PipelineModel.Stream].
	Stream(model *pipeline.PipelineModel, columns ...string) (Placed, error)
	// Fit is [pipeline.Pipeline.Fit].
	Fit(ctx context.Context, p *pipeline.Pipeline) (*pipeline.PipelineModel, error)
	// Count returns the number of rows.
	Count(ctx context.Context) (int, error)
	// Column returns one small column that is to be read several times.
	Column(ctx context.Context, name string) (Placed, error)
}

// Place returns data itself if it is Placed, and otherwise works on it in this process.
func Place(data pipeline.Dataset) Placed {
	if d, ok := data.(Placed); ok {
		return d
	}
	return local{data}
}

type local struct{ pipeline.Dataset }

func (l local) Stream(model *pipeline.PipelineModel, columns ...string) (Placed, error) {
	out, err := model.Stream(l.Dataset, columns...)
	return local{out}, err
}

func (l local) Fit(ctx context.Context, p *pipeline.Pipeline) (*pipeline.PipelineModel, error) {
	return p.Fit(ctx, l.Dataset)
}

func (l local) Count(ctx context.Context) (rows int, _ error) {
	for f, err := range l.Batches(ctx) {
		if err != nil {
			return 0, err
		}
		rows += f.Len()
	}
	return rows, nil
}

func (l local) Column(ctx context.Context, name string) (Placed, error) {
	column, err := pipeline.Collect(ctx, l.Dataset, name)
	return local{column}, err
}
