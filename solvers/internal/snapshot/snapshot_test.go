package snapshot

import (
	"bytes"
	"errors"
	"reflect"
	"testing"
)

type sample struct {
	flag        bool
	number      float64
	small       [3]int8
	none, empty []int
	rows        [][]float32
	first, same *sample
}

func written(t *testing.T) (*sample, []byte) {
	t.Helper()
	shared := &sample{number: 7}
	value := &sample{true, -1.5, [3]int8{1, 2, 3}, nil, []int{}, [][]float32{{1}, nil, {2, 3}}, shared, shared}
	var stream bytes.Buffer
	if err := Write(&stream, []byte("subject"), value); err != nil {
		t.Fatal(err)
	}
	return value, stream.Bytes()
}

func TestAValueComesBackWithItsSharing(t *testing.T) {
	want, stream := written(t)
	got, err := Read[sample](bytes.NewReader(stream), []byte("subject"), 1000)
	if err != nil || !reflect.DeepEqual(got, want) || got.first != got.same || !bytes.Equal(Digest(got), Digest(want)) {
		t.Errorf("read %+v, %v; want %+v", got, err, want)
	}
	if _, err := Read[sample](bytes.NewReader(stream), []byte("another"), 1000); !errors.Is(err, ErrOther) {
		t.Errorf("another subject gives %v", err)
	}
	if _, err := Read[sample](bytes.NewReader(stream), []byte("subject"), 50); !errors.Is(err, errTooLarge) {
		t.Errorf("too little room gives %v", err)
	}
}

func TestAnyDamageIsNoticed(t *testing.T) {
	_, stream := written(t)
	for k := range stream {
		damaged := bytes.Clone(stream)
		damaged[k] ^= 1
		for _, bad := range [][]byte{damaged, stream[:k]} {
			if _, err := Read[sample](bytes.NewReader(bad), []byte("subject"), 1000); err == nil {
				t.Fatalf("a change or an end at byte %d passes", k)
			}
		}
	}
}
