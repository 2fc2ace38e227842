package datasets

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
)

// PackJSON packs the JSON of a Dataset. It reads that in a stream, and holds only one cell at a time as a string.
func PackJSON(source io.Reader) (*Packed, error) {
	var w tableWriter
	in := jsonStream{json.NewDecoder(source)}
	readColumn := func() error {
		c := &columnWriter{}
		w.columns = append(w.columns, c)
		return in.object(map[string]func() error{
			"header":  in.into(&c.Header),
			"cells":   in.array(each(in, c.add)),
			"decimal": in.into(&c.Decimal),
			"doubt":   in.into(&c.Doubt),
		})
	}
	err := in.object(map[string]func() error{
		"columns":       in.array(readColumn),
		"lines":         in.array(each(in, w.addLine)),
		"unit":          in.into(&w.Unit),
		"candidates":    in.into(&w.Candidates),
		"warnings":      in.into(&w.Warnings),
		"crs":           in.into(&w.CRS),
		"skip_bad_rows": in.into(&w.SkipBadRows),
		"outlines":      in.array(each(in, w.addOutline)),
	})
	if err == nil && len(w.columns) == 0 {
		err = errors.New("it has no columns")
	}
	if err != nil {
		// A text that ends early must not be taken for a connection that has, so only other causes are wrapped.
		if err == io.EOF || err == io.ErrUnexpectedEOF { //nolint:errorlint // The decoder gives these two bare.
			return nil, errors.New("reading the JSON of a dataset: it ends early")
		}
		return nil, fmt.Errorf("reading the JSON of a dataset: %w", err)
	}
	return w.finish()
}

// jsonStream builds readers, each of which is a function that takes the next value from the decoder.
type jsonStream struct{ *json.Decoder }

// into returns a reader that decodes a value into the target.
func (in jsonStream) into(target any) func() error {
	return func() error { return in.Decode(target) }
}

// each returns a reader that hands a value to use.
func each[T any](in jsonStream, use func(T)) func() error {
	value := new(T)
	return func() error {
		var zero T
		*value = zero
		if err := in.Decode(value); err != nil {
			return err
		}
		use(*value)
		return nil
	}
}

// array returns a reader of an array, or of null.
func (in jsonStream) array(readElement func() error) func() error {
	return func() error { return in.container('[', readElement) }
}

// object reads an object, or null, with a reader for each member that it may have.
func (in jsonStream) object(readers map[string]func() error) error {
	return in.container('{', func() error {
		name, err := in.Token()
		if err != nil {
			return err
		}
		read, known := readers[fmt.Sprint(name)]
		if !known {
			return fmt.Errorf("unknown member %q", name)
		}
		return read()
	})
}

func (in jsonStream) container(opener json.Delim, readEntry func() error) error {
	token, err := in.Token()
	if err != nil || token == nil {
		return err
	}
	if token != opener {
		return fmt.Errorf("expected %v before byte %d", opener, in.InputOffset())
	}
	for in.More() {
		if err := readEntry(); err != nil {
			return err
		}
	}
	_, err = in.Token()
	return err
}
