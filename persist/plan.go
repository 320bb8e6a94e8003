package persist

import "textml.example/textml/pipeline"

// children returns the stages of a pipeline or a model, and the class it is saved as.
func children(stage pipeline.Stage) (stages []pipeline.Stage, class string) {
	switch s := stage.(type) {
	case *pipeline.Pipeline:
		return s.Stages(), pipelineClass
	case *pipeline.PipelineModel:
		for _, t := range s.Stages() {
			stages = append(stages, t)
		}
		return stages, modelClass
	}
	return nil, ""
}

// openPlan plans a stage with no data at hand.
func openPlan(stage pipeline.Stage) (pipeline.Plan, error) { return stage.Plan(pipeline.OpenSchema()) }
