package sparkschema_test

import (
	"encoding/json"
	"fmt"
	"reflect"

	"textml.example/textml/internal/parquet/sparkschema"
)

func ExampleTypeOf() {
	described, err := json.Marshal(sparkschema.TypeOf(reflect.TypeFor[[]string]()))
	fmt.Println(string(described), err)
	// Output: {"containsNull":false,"elementType":"string","type":"array"} <nil>
}
