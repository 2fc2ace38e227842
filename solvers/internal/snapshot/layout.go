package snapshot

import (
	"fmt"
	"reflect"
	"sync"
)

// layout is where a type has its data. It leaves out the padding.
type layout struct {
	size  int
	parts []part
}

// part is a run of numbers of some size, or else a slice or a pointer of some kind, which leads to an element.
type part struct {
	offset, size int
	kind         reflect.Type
	element      *layout
}

// solid reports whether the type is one run of numbers.
func (l *layout) solid() bool {
	return len(l.parts) == 1 && l.parts[0].element == nil && l.parts[0].size == l.size
}

var layouts = struct {
	sync.Mutex
	byType map[reflect.Type]*layout
}{byType: map[reflect.Type]*layout{}}

// layoutOf panics on a type that is not plain data, which only the calling code can cause.
func layoutOf(kind reflect.Type) *layout {
	layouts.Lock()
	defer layouts.Unlock()
	return layOut(kind)
}

func layOut(kind reflect.Type) *layout {
	l, known := layouts.byType[kind]
	if !known {
		l = &layout{size: int(kind.Size())}
		layouts.byType[kind] = l // A type may lead to itself.
		l.add(kind, 0)
	}
	return l
}

func (l *layout) add(kind reflect.Type, offset int) {
	switch k := kind.Kind(); {
	case k == reflect.Struct:
		for field := range kind.Fields() {
			l.add(field.Type, offset+int(field.Offset))
		}
	case k == reflect.Array:
		for index := range kind.Len() {
			l.add(kind.Elem(), offset+index*int(kind.Elem().Size()))
		}
	case k == reflect.Slice, k == reflect.Pointer:
		l.parts = append(l.parts, part{offset: offset, kind: kind, element: layOut(kind.Elem())})
	case k >= reflect.Bool && k <= reflect.Complex128:
		l.addNumber(offset, int(kind.Size()))
	default:
		panic(fmt.Sprintf("a snapshot cannot hold a %v", kind))
	}
}

func (l *layout) addNumber(offset, size int) {
	if len(l.parts) > 0 {
		if last := &l.parts[len(l.parts)-1]; last.element == nil && last.offset+last.size == offset {
			last.size += size
			return
		}
	}
	l.parts = append(l.parts, part{offset: offset, size: size})
}
