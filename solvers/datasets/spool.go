package datasets

import (
	"fmt"
	"io"
	"os"
)

const (
	// chunkBytes is how much a spool takes from its source at a time.
	chunkBytes = 64 << 10
	// chunksInMemory is how many chunks (16 MiB) a spool holds before it starts a temporary file.
	chunksInMemory = 256
)

// spool keeps what has been read of a file, so that it can be read again in another encoding or with other rules for
// quotes. It takes no more from its source than a reader has asked for.
type spool struct {
	source io.Reader
	// chunks has nil for a chunk that is in the overflow.
	chunks [][]byte
	// err is why the source has no more, and io.EOF at its end.
	err error
	// overflow is a temporary file with the later whole chunks, or nil. Once noRoom is true, they stay in memory.
	overflow *os.File
	noRoom   bool
}

func spoolOf(data []byte) *spool { return &spool{chunks: [][]byte{data}, err: io.EOF} }

// chunk returns the chunk of that number, which is at most one beyond those that have been read. It may use the buffer,
// which has chunkBytes.
func (s *spool) chunk(k int, buffer []byte) ([]byte, error) {
	switch {
	case k < len(s.chunks) && s.chunks[k] != nil:
		return s.chunks[k], nil
	case k < len(s.chunks) && s.overflow != nil:
		if _, err := s.overflow.ReadAt(buffer, overflowOffset(k)); err != nil {
			s.err = fmt.Errorf("reading its temporary copy: %w", err)
			return nil, s.err
		}
		return buffer, nil
	case s.err != nil:
		return nil, s.err
	}
	size := 0
	for size < len(buffer) && s.err == nil {
		var n int
		n, s.err = s.source.Read(buffer[size:])
		size += n
	}
	data := buffer[:size]
	if s.spill(k, data) {
		s.chunks = append(s.chunks, nil)
	} else {
		s.chunks = append(s.chunks, append([]byte{}, data...))
	}
	return data, nil
}

func overflowOffset(k int) int64 { return int64(k-chunksInMemory) * chunkBytes }

// spill reports whether it has written a chunk to the overflow.
func (s *spool) spill(k int, data []byte) bool {
	if k < chunksInMemory || len(data) < chunkBytes || s.noRoom {
		return false
	}
	var err error
	if s.overflow == nil {
		s.overflow, err = os.CreateTemp("", "locus-file-")
	}
	if err == nil {
		_, err = s.overflow.WriteAt(data, overflowOffset(k))
	}
	s.noRoom = err != nil
	return !s.noRoom
}

// start returns the first chunk, which is enough to tell the format.
func (s *spool) start() []byte {
	data, _ := s.chunk(0, make([]byte, chunkBytes)) // The first always exists, and failure reports why it may be short.
	return data
}

// size reads the whole file, after which ReadAt may be used.
func (s *spool) size() int64 {
	size, _ := io.Copy(io.Discard, s.reader()) // failure reports why it may be short.
	return size
}

// ReadAt implements io.ReaderAt. All chunks but the last are as long as the first.
func (s *spool) ReadAt(into []byte, offset int64) (n int, err error) {
	length := int64(max(len(s.chunks[0]), 1))
	for n < len(into) {
		k, within := (offset+int64(n))/length, (offset+int64(n))%length
		switch {
		case offset < 0 || k >= int64(len(s.chunks)):
			return n, io.EOF
		case s.chunks[k] == nil && s.overflow != nil:
			read, err := s.overflow.ReadAt(into[n:min(len(into), n+int(length-within))], overflowOffset(int(k))+within)
			if err != nil {
				return n + read, err
			}
			n += read
		case within >= int64(len(s.chunks[k])):
			return n, io.EOF
		default:
			n += copy(into[n:], s.chunks[k][within:])
		}
	}
	return n, nil
}

// failure is the error of the source, unless that is its end.
func (s *spool) failure() error {
	if s.err == io.EOF { //nolint:errorlint // One that is wrapped is no clean end.
		return nil
	}
	return s.err
}

// release frees what has been kept of a file that has been read for the last time.
func (s *spool) release() {
	s.chunks = nil
	if s.overflow != nil {
		_ = s.overflow.Close()
		_ = os.Remove(s.overflow.Name())
		s.overflow = nil
	}
}

// reader reads the file from its start.
func (s *spool) reader() io.Reader { return &spoolReader{spool: s, buffer: make([]byte, chunkBytes)} }

type spoolReader struct {
	spool  *spool
	buffer []byte
	// rest is what is left of the chunk before next.
	rest []byte
	next int
}

func (r *spoolReader) Read(into []byte) (int, error) {
	for len(r.rest) == 0 {
		var err error
		if r.rest, err = r.spool.chunk(r.next, r.buffer); err != nil {
			return 0, err
		}
		r.next++
	}
	n := copy(into, r.rest)
	r.rest = r.rest[n:]
	return n, nil
}
