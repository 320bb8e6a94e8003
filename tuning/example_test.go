package tuning_test

import (
	"context"
	"fmt"
	"log"

	"textml.example/textml/pipeline"
	"textml.example/textml/tuning"
)

func ExampleTextClassifier() {
	ctx := context.Background()
	tickets, err := pipeline.NewFrame(
		pipeline.NewSchema(pipeline.Field{Name: "topic", Type: pipeline.TypeString},
			pipeline.Field{Name: "text", Type: pipeline.TypeString}),
		pipeline.StringColumn([]string{"billing", "billing", "login", "login", ""}),
		pipeline.StringColumn([]string{"wrong invoice", "refund the invoice", "lost password", "password expired", "hello"}),
	)
	if err != nil {
		log.Fatal(err)
	}
	classifier := tuning.TextClassifier{TextCol: "text", LabelCol: "topic"}
	model, summary, err := classifier.Fit(ctx, tickets)
	if err != nil {
		log.Fatal(err)
	}
	row, err := model.TransformText(ctx, "I forgot my password")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%+v\n", summary)
	fmt.Println(row.Text("prediction"))
	// Output:
	// {Labels:[billing login] Rows:4 Unlabelled:1}
	// login <nil>
}
