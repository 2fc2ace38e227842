// Package snapshot writes values of plain data as they lie in memory, unexported fields too, and reads them back.
// Only the program that has written them can read them, so a stream starts with that program's digest.
package snapshot

import (
	"bufio"
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"hash"
	"hash/crc32"
	"io"
	"os"
	"reflect"
	"sync"
	"unsafe"
)

// ErrOther means that a stream is another program's, or of another subject.
var ErrOther = errors.New("the snapshot is another program's, or of something else")

// program is the digest of the running program.
var program = sync.OnceValues(func() ([]byte, error) {
	file, err := os.Open("/proc/self/exe") // That is the running file, even if an upgrade has replaced it.
	if err != nil {
		path, _ := os.Executable()
		if file, err = os.Open(path); err != nil {
			return nil, fmt.Errorf("reading the program: %w", err)
		}
	}
	defer func() { _ = file.Close() }()
	digest := sha256.New()
	_, err = io.Copy(digest, file)
	return digest.Sum(nil), err
})

// Prepare reads the program, unless that is done. Otherwise the first Write does, and takes far longer than the next.
func Prepare() { _, _ = program() } // Write reports the error.

const bufferBytes = 1 << 16

// Digest identifies a value by all that it holds.
func Digest[T any](value *T) []byte {
	digest := sha256.New()
	_ = encode(digest, value) // A hash takes all.
	return digest.Sum(nil)
}

// Write writes a value under the digest of its subject. It may hold numbers, and arrays, structs, slices and pointers of them.
func Write[T any](to io.Writer, subject []byte, value *T) error {
	digest, err := program()
	if err != nil {
		return err
	}
	if _, err := to.Write(bytes.Join([][]byte{digest, subject}, nil)); err != nil {
		return err
	}
	sum := crc32.NewIEEE()
	if err := encode(io.MultiWriter(to, sum), value); err != nil {
		return err
	}
	_, err = to.Write(sum.Sum(nil))
	return err
}

func encode[T any](to io.Writer, value *T) error {
	e := &encoder{out: bufio.NewWriter(to), pointers: map[unsafe.Pointer]uint64{}}
	e.value(layoutOf(reflect.TypeFor[T]()), unsafe.Pointer(value))
	return e.out.Flush()
}

// Read reads a value of that subject, if it takes no more than so many bytes.
func Read[T any](from io.Reader, subject []byte, room int64) (*T, error) {
	in := bufio.NewReaderSize(from, bufferBytes)
	header := make([]byte, sha256.Size+len(subject))
	if _, err := io.ReadFull(in, header); err != nil {
		return nil, err
	}
	digest, err := program()
	if err != nil {
		return nil, err
	}
	if !bytes.Equal(header, bytes.Join([][]byte{digest, subject}, nil)) {
		return nil, ErrOther
	}
	d := &decoder{in: in, sum: crc32.NewIEEE(), room: uint64(max(room, 0))}
	value := new(T)
	d.value(layoutOf(reflect.TypeFor[T]()), unsafe.Pointer(value))
	computed := d.sum.Sum(nil)
	written := make([]byte, len(computed))
	d.read(written)
	if d.err == nil && !bytes.Equal(written, computed) {
		d.err = errDamaged
	}
	if d.err != nil {
		return nil, d.err
	}
	return value, nil
}

var (
	errDamaged  = errors.New("the snapshot is damaged")
	errTooLarge = errors.New("the snapshot needs more memory than there is")
)

// A slice is written as its length plus 1, and a pointer as its number among the stream's pointers, from 1. What a pointer
// leads to follows its first mention. Either is 0 for nil.

type encoder struct {
	// out keeps its first error for Flush.
	out      *bufio.Writer
	pointers map[unsafe.Pointer]uint64
}

func (e *encoder) number(n uint64) {
	_, _ = e.out.Write(binary.LittleEndian.AppendUint64(e.out.AvailableBuffer(), n))
}

func (e *encoder) value(l *layout, at unsafe.Pointer) {
	for k := range l.parts {
		p := &l.parts[k]
		field := unsafe.Add(at, p.offset)
		switch {
		case p.element == nil:
			_, _ = e.out.Write(unsafe.Slice((*byte)(field), p.size))
		case p.kind.Kind() == reflect.Slice:
			e.slice(p.element, reflect.NewAt(p.kind, field).Elem())
		default:
			e.pointer(p.element, *(*unsafe.Pointer)(field))
		}
	}
}

func (e *encoder) slice(element *layout, slice reflect.Value) {
	if slice.IsNil() {
		e.number(0)
		return
	}
	e.number(uint64(slice.Len()) + 1)
	if element.solid() {
		_, _ = e.out.Write(unsafe.Slice((*byte)(slice.UnsafePointer()), slice.Len()*element.size))
		return
	}
	for k := range slice.Len() {
		e.value(element, unsafe.Add(slice.UnsafePointer(), k*element.size))
	}
}

func (e *encoder) pointer(element *layout, to unsafe.Pointer) {
	number, known := e.pointers[to]
	if known || to == nil {
		e.number(number)
		return
	}
	e.pointers[to] = uint64(len(e.pointers)) + 1
	e.number(e.pointers[to])
	e.value(element, to)
}

// decoder does nothing after its first error.
type decoder struct {
	in       io.Reader
	sum      hash.Hash32
	room     uint64
	pointers []reflect.Value
	err      error
	scratch  [8]byte
}

func (d *decoder) read(into []byte) {
	if d.err == nil {
		_, d.err = io.ReadFull(d.in, into)
		_, _ = d.sum.Write(into)
	}
}

func (d *decoder) number() uint64 {
	if d.read(d.scratch[:]); d.err != nil {
		return 0
	}
	return binary.LittleEndian.Uint64(d.scratch[:])
}

// reserve reports whether there is room for so many elements.
func (d *decoder) reserve(element *layout, count uint64) bool {
	size := uint64(max(element.size, 1))
	if count > d.room/size {
		d.err = errTooLarge
		return false
	}
	d.room -= count * size
	return true
}

func (d *decoder) value(l *layout, at unsafe.Pointer) {
	for k := range l.parts {
		p := &l.parts[k]
		field := unsafe.Add(at, p.offset)
		switch {
		case p.element == nil:
			d.read(unsafe.Slice((*byte)(field), p.size))
		case p.kind.Kind() == reflect.Slice:
			d.slice(p.element, reflect.NewAt(p.kind, field).Elem())
		default:
			d.pointer(p.element, reflect.NewAt(p.kind, field).Elem())
		}
	}
}

func (d *decoder) slice(element *layout, into reflect.Value) {
	number := d.number()
	if number == 0 || !d.reserve(element, number-1) {
		return
	}
	length := int(number - 1)
	into.Set(reflect.MakeSlice(into.Type(), length, length))
	if element.solid() {
		d.read(unsafe.Slice((*byte)(into.UnsafePointer()), length*element.size))
		return
	}
	for k := 0; k < length && d.err == nil; k++ {
		d.value(element, unsafe.Add(into.UnsafePointer(), k*element.size))
	}
}

func (d *decoder) pointer(element *layout, into reflect.Value) {
	known := uint64(len(d.pointers))
	switch number := d.number(); {
	case number == 0:
	case number <= known && d.pointers[number-1].Type() == into.Type():
		into.Set(d.pointers[number-1])
	case number != known+1:
		d.err = errDamaged
	case d.reserve(element, 1):
		target := reflect.New(into.Type().Elem())
		d.pointers = append(d.pointers, target)
		into.Set(target)
		d.value(element, target.UnsafePointer())
	}
}
