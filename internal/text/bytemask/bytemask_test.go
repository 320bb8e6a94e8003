package bytemask

import (
	"bytes"
	"fmt"
	"slices"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"textml.example/textml/internal/testenv"
)

func Example() {
	var digits Set
	for b := byte('0'); b <= '9'; b++ {
		digits.Add(b)
	}
	masks, edges := make([]uint64, 1), make([]uint32, 64+EdgeSlack)
	digits.Mark(masks, []byte("in 1984 and 85."))
	fmt.Println(edges[:Edges(edges, masks, 0, 0)])
	// Output: [3 7 12 14]
}

func TestMark(t *testing.T) {
	testenv.Check(t, func(t *rapid.T) {
		members := rapid.SliceOfN(rapid.Byte(), 0, 100).Draw(t, "members")
		buffer := rapid.SliceOfN(rapid.Byte(), 300, 300).Draw(t, "buffer")
		var s Set
		for _, b := range members {
			s.Add(b)
		}
		for n := 0; n <= len(buffer); n += 4 {
			want := make([]uint64, Words(n))
			for i, b := range buffer[:n] {
				if slices.Contains(members, b) {
					want[i/64] |= 1 << (i % 64)
				}
			}
			for _, text := range [][]byte{buffer[:n], buffer[:n:n]} {
				got := slices.Repeat([]uint64{0xBAD}, len(want))
				s.Mark(got, text)
				require.Equal(t, want, got)
			}
		}
	})
}

func TestEdges(t *testing.T) {
	word := rapid.OneOf(rapid.Uint64(), rapid.SampledFrom([]uint64{0, 1<<64 - 1, 0x5555555555555555}))
	testenv.Check(t, func(t *rapid.T) {
		masks, before := rapid.SliceOf(word).Draw(t, "masks"), rapid.Uint64Range(0, 1).Draw(t, "before")
		want := []uint32{}
		for i, last := 0, before; i < 64*len(masks); i++ {
			if bit := masks[i/64] >> (i % 64) & 1; bit != last {
				want, last = append(want, uint32(1000+i)), bit
			}
		}
		for _, edges := range []func([]uint32, []uint64, uint32, uint64) int{Edges, edgesGo} {
			got := make([]uint32, 64*len(masks)+EdgeSlack+1)
			require.Equal(t, want, got[:edges(got, masks, 1000, before)])
			require.Zero(t, got[len(got)-1])
		}
	})
}

// Every pair of bytes, with up to two continuations, on both sides of a block's
// end and of the text's.
func TestLowerASCIIValidates(t *testing.T) {
	if !CanLower() {
		t.Skip("no kernel on this processor")
	}
	var watch Pairs
	watch.Add(3, 0xC3, 0x89)
	var hits Hits
	buffer := make([]byte, 0, 128)
	for pair := range 1 << 16 {
		if testing.Short() && pair%16 != 9 {
			continue
		}
		for _, tail := range []string{"", "\x80", "\xBF\x80", "\x80Z", "\x80\x80\x80"} {
			at := 28 + (pair+pair>>8+len(tail))%5
			text := append(append(append(buffer, bytes.Repeat([]byte("Q"), at)...), byte(pair>>8), byte(pair)), tail...)
			want := slices.Clone(text)
			for i, b := range want {
				if 'A' <= b && b <= 'Z' {
					want[i] += 'a' - 'A'
				}
			}
			valid := LowerASCII(text, &watch, &hits)
			hit := hits.Blocks == 1<<((at+1)/32) && hits.Masks[(at+1)/32] == 1<<((at+1)%32)
			if valid != utf8.Valid(want) || !bytes.Equal(want, text) || hit != (pair == 0xC389) || !hit && hits.Blocks != 0 {
				t.Fatalf("%q became %q, valid %v, hit blocks %b", want, text, valid, hits.Blocks)
			}
		}
	}
}
