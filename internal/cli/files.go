package cli

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/locus-solver/locus/solvers"
	"github.com/locus-solver/locus/solvers/datasets"
)

// pathIn is where a file is that a submission in that folder names.
func pathIn(folder, name string) string {
	if filepath.IsAbs(name) {
		return name
	}
	return filepath.Join(folder, name)
}

// localFiles reads the tables and the network that a submission in that folder names.
func localFiles(ctx context.Context, folder string) solvers.Sources {
	networks := map[string]*solvers.Network{} // An export asks again.
	return solvers.Sources{
		PackedFile: func(name string, options datasets.Options) (*datasets.Packed, error) {
			packed, err := packFile(pathIn(folder, name), options)
			return packed, unreadableAsFault(err)
		},
		NetworkFile: func(name string) (network *solvers.Network, err error) {
			if networks[name] == nil {
				networks[name], err = readNetwork(ctx, pathIn(folder, name))
			}
			return networks[name], unreadableAsFault(err)
		},
		Wording: solvers.Wording{
			NoDatasets: `datasets are on a server; solve there, or give {"file": name}`,
			NoNetworks: `networks with an id are on a server; solve there, or give {"file": name}`,
		},
	}
}

// unreadableAsFault makes a file that cannot be read a fault of the submission.
func unreadableAsFault(err error) error {
	if unreadable, ok := errors.AsType[*fs.PathError](err); ok {
		return &datasets.Error{Detail: unreadable.Error()}
	}
	return err
}

func readNetwork(ctx context.Context, name string) (*solvers.Network, error) {
	if about, err := os.Stat(name); err == nil && about.Size() > solvers.MaxExtractBytes {
		return nil, &datasets.Error{Detail: solvers.ErrExtractTooLarge.Error()}
	}
	file, err := os.ReadFile(name)
	if err != nil {
		return nil, err
	}
	return solvers.ReadNetwork(ctx, file)
}

func packFile(name string, options datasets.Options) (*datasets.Packed, error) {
	file, err := os.Open(name)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	const anyRows = 0
	return datasets.Pack(file, options, anyRows)
}
