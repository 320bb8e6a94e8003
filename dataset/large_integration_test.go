//go:build integration

package dataset_test

import (
	"testing"
)

func TestHugeAndAMillionDocuments(t *testing.T) { readsLargeAndMany(t, 50_000_000, 1_000_000) }
