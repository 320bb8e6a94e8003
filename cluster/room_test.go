package cluster

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestDriverRoom(t *testing.T) {
	room := driverRoom{Heap: 1 << 30, Copies: 22}
	assert.NoError(t, room.check(20, 1<<18))
	assert.NoError(t, room.check(2, 1<<22), "two classes have one set of coefficients")
	assert.ErrorContains(t, room.check(30, 1<<18), "needs over 1320 MiB, and it has 1024")
	room.Heap = 1 << 50
	assert.ErrorContains(t, room.check(1<<31-1, 1<<31-1), "too many")
}
