package api

import (
	"context"
	"errors"
	"io"
	"net/http"

	"github.com/go-chi/chi/v5"

	"github.com/locus-solver/locus/jobs"
	"github.com/locus-solver/locus/solvers"
)

// readExtract reads a request's body, and no further than the limit on an extract.
func (s *server) readExtract(w http.ResponseWriter, r *http.Request) ([]byte, error) {
	tooLarge := refuse(http.StatusRequestEntityTooLarge, "%v", solvers.ErrExtractTooLarge)
	if r.ContentLength > solvers.MaxExtractBytes {
		return nil, tooLarge
	}
	body, err := s.openUpload(w, r)
	if err != nil {
		return nil, err
	}
	file, err := io.ReadAll(io.LimitReader(body, solvers.MaxExtractBytes+1))
	if len(file) > solvers.MaxExtractBytes {
		return nil, tooLarge
	}
	return file, err
}

func (s *server) addNetwork(w http.ResponseWriter, r *http.Request) error {
	name, err := queryName(r)
	if err != nil {
		return err
	}
	reuses, err := queryChoice(r, "reuse", "true", "false")
	if err != nil {
		return err
	}
	file, err := s.readExtract(w, r)
	if err != nil {
		return err
	}
	// A small file can unpack to a great many roads, so the server reads one at a time.
	if err := s.readingRoads.Acquire(r.Context(), 1); err != nil {
		return err
	}
	defer s.readingRoads.Release(1)
	roads, err := solvers.ReadNetwork(r.Context(), file)
	if err != nil {
		return err
	}
	if reuses == "true" {
		same, err := s.store(r).SameNetwork(r.Context(), name, roads)
		if !errors.Is(err, jobs.ErrNotFound) {
			return writeCopy(w, same, err)
		}
	}
	network, err := s.store(r).AddNetwork(r.Context(), name, roads)
	if err != nil {
		return err
	}
	w.Header().Set("Location", "/v1/networks/"+network.ID)
	return writeJSON(w, http.StatusCreated, network)
}

func (s *server) listNetworks(w http.ResponseWriter, r *http.Request) error {
	return listByID(w, r, "networks", s.store(r).Networks, func(n jobs.Network) string { return n.ID })
}

func (s *server) getNetwork(w http.ResponseWriter, r *http.Request) error {
	network, err := s.store(r).Network(r.Context(), chi.URLParam(r, "id"))
	if err != nil {
		return err
	}
	return writeJSON(w, http.StatusOK, network)
}

func (s *server) deleteNetwork(w http.ResponseWriter, r *http.Request) error {
	return noContent(w, s.store(r).DeleteNetwork(r.Context(), chi.URLParam(r, "id")))
}

func (s *server) getMatrix(w http.ResponseWriter, r *http.Request) error {
	body, err := s.readBody(w, r)
	if err != nil {
		return err
	}
	var reply []byte
	err = s.compute(r, func(ctx context.Context, memoryLimit int64) error {
		store := s.store(r)
		network, err := store.Roads(ctx, chi.URLParam(r, "id"))
		if err != nil {
			return err
		}
		matrix, err := network.Matrix(ctx, body, store.PackedSources(ctx), solvers.Settings{MemoryLimit: memoryLimit})
		if err != nil {
			return err
		}
		reply, err = matrix.MarshalJSON() // An encoder would go through all of this text again.
		return err
	})
	if errors.Is(err, solvers.ErrMatrixUnfinished) {
		return refuse(http.StatusUnprocessableEntity, "%v: a request has %v", err, computeTime)
	}
	if err == nil {
		writeBytes(w, http.StatusOK, "application/json", reply)
	}
	return err
}
