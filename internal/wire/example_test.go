package wire_test

import (
	"fmt"

	"textml.example/textml/internal/wire"
)

func Example() {
	data := wire.Marshal(func(e *wire.Encoder) { e.Text("moon") })
	fmt.Println(wire.Decode(data, func(d *wire.Decoder) { fmt.Println(d.Text()) }))
	fmt.Println(wire.Decode(data[:3], func(d *wire.Decoder) { d.Text() }))
	// Output:
	// moon
	// <nil>
	// the data is damaged: 4 items do not fit in the 2 bytes left
}
