package frames_test

import (
	"context"
	"fmt"
	"log"

	"textml.example/textml/internal/parquet/frames"
	"textml.example/textml/internal/parquet/parquetio"
	"textml.example/textml/pipeline"
)

func ExampleSurvey() {
	data, err := new(pipeline.Frame).With("n", pipeline.JSONColumn([]string{"1", "2.5"}))
	if err != nil {
		log.Fatal(err)
	}
	survey := frames.NewSurvey(data.Schema())
	if err := survey.Add(context.Background(), data); err != nil {
		log.Fatal(err)
	}
	layout, err := survey.Layout(data.Schema())
	fmt.Println(layout[0].Kind == parquetio.Float, err)
	// Output: true <nil>
}
