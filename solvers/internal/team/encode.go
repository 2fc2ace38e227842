package team

import (
	"bytes"
	"encoding/gob"
	"fmt"
)

// Encode turns a value into the bytes of a piece or a message. It must have exported fields and no interfaces.
func Encode(value any) []byte {
	var data bytes.Buffer
	if err := gob.NewEncoder(&data).Encode(value); err != nil {
		panic(err) // Only the value's type can be at fault.
	}
	return data.Bytes()
}

// decode reverses Encode. No bytes at all, as in a piece that nobody has done, give the zero value.
func decode[T any](data []byte) (T, error) {
	var value, zero T
	if len(data) == 0 {
		return zero, nil
	}
	if err := gob.NewDecoder(bytes.NewReader(data)).Decode(&value); err != nil {
		return zero, fmt.Errorf("reading a %T from the team's board: %w", value, err)
	}
	return value, nil
}

// Decode reverses Encode. Corrupt bytes end the member's solve: its context is cancelled, nothing more of its work
// reaches the board, and Member.Err has the cause, which takes the place of its result.
func Decode[T any](m *Member, data []byte) T {
	value, err := decode[T](data)
	if err != nil {
		m.fail(err)
	}
	return value
}
