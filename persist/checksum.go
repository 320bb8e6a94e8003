package persist

import (
	"bytes"
	"encoding/json"
	"fmt"
	"hash/crc32"
	"io"
	"maps"
	"slices"
)

// checksumMember is a member of the metadata that Spark passes over. Parquet
// pages have checksums of their own.
const checksumMember = "textmlChecksum"

// checksum returns the CRC-32 of a JSON object's values, less its checksum.
// It does not depend on spacing, escapes or the order of members, so a model
// survives a tool that only reformats it. This is part of the saved format.
func checksum(object []byte) string {
	var members map[string]any
	dec := json.NewDecoder(bytes.NewReader(object))
	dec.UseNumber()
	_ = dec.Decode(&members) // the callers have parsed it before
	delete(members, checksumMember)
	sum := crc32.NewIEEE()
	writeCanonical(sum, members)
	return fmt.Sprintf("%08x", sum.Sum32())
}

func writeCanonical(w io.Writer, value any) {
	switch v := value.(type) {
	case map[string]any:
		fmt.Fprintf(w, "{%d:", len(v))
		for _, name := range slices.Sorted(maps.Keys(v)) {
			writeCanonical(w, name)
			writeCanonical(w, v[name])
		}
	case []any:
		fmt.Fprintf(w, "[%d:", len(v))
		for _, item := range v {
			writeCanonical(w, item)
		}
	case string:
		fmt.Fprintf(w, "%d:%s", len(v), v)
	case nil:
		fmt.Fprint(w, "null,")
	default:
		fmt.Fprintf(w, "%v,", v)
	}
}
