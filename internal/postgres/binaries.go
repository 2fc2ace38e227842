package postgres

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
)

// BinVariable names the environment variable that gives the folder of Postgres's programs.
const BinVariable = "LOCUS_POSTGRES_BIN"

// oldestVersion is the oldest major version that Locus's and River's SQL is known to run on.
const oldestVersion = 14

// candidates lists the folders that may hold initdb and postgres. scripts/install-postgres looks in the same ones.
func candidates() []string {
	if dir := os.Getenv(BinVariable); dir != "" {
		return []string{dir}
	}
	var dirs []string
	if path, err := exec.LookPath("initdb"); err == nil {
		dirs = append(dirs, filepath.Dir(path))
	}
	patterns := []string{
		"/usr/lib/postgresql/*/bin",
		"/usr/pgsql-*/bin",
		"/Applications/Postgres.app/Contents/Versions/*/bin",
	}
	for _, homebrew := range []string{"/opt/homebrew", "/usr/local", "/home/linuxbrew/.linuxbrew"} {
		patterns = append(patterns, homebrew+"/opt/postgresql*/bin")
	}
	if cache, err := os.UserCacheDir(); err == nil {
		patterns = append(patterns, filepath.Join(cache, "locus", "postgres", "bin"))
	}
	for _, pattern := range patterns {
		found, _ := filepath.Glob(pattern) // A pattern that is malformed matches nothing.
		dirs = append(dirs, found...)
	}
	return dirs
}

var versionPattern = regexp.MustCompile(`\(PostgreSQL\) (\d+)`)

// majorVersion returns the version of the Postgres in a folder, or 0 if there is none that runs.
func majorVersion(ctx context.Context, dir string) int {
	output, _ := exec.CommandContext(ctx, filepath.Join(dir, "postgres"), "--version").Output()
	match := versionPattern.FindSubmatch(output)
	if match == nil {
		return 0
	}
	version, _ := strconv.Atoi(string(match[1])) // The pattern admits only digits.
	return version
}

// Program returns the path of one of the newest Postgres's programs.
func Program(ctx context.Context, name string) (string, error) {
	dir, err := findBinaries(ctx, 0)
	if err != nil {
		return "", err
	}
	server, err := filepath.EvalSymlinks(filepath.Join(dir, "postgres")) // The folder may link only some programs.
	return filepath.Join(filepath.Dir(server), name), err
}

// findBinaries returns the folder with that major version of Postgres, or with the newest if it is 0.
func findBinaries(ctx context.Context, want int) (string, error) {
	best := ""
	newest := oldestVersion - 1
	for _, dir := range candidates() {
		version := majorVersion(ctx, dir)
		fits := version == want
		if want == 0 {
			fits = version > newest
		}
		if fits {
			best = dir
			newest = version
		}
	}
	switch {
	case best != "":
		return best, nil
	case want != 0:
		return "", fmt.Errorf("the data folder was made by Postgres %d, which is not installed, "+
			"and has been left as it is; install that version, or set %s to the folder of its programs",
			want, BinVariable)
	default:
		return "", fmt.Errorf("found no Postgres %d or newer; "+
			"install it (apt-get install postgresql, or brew install postgresql@17), "+
			"set %s to the folder of its programs, or give --database-url", oldestVersion, BinVariable)
	}
}
