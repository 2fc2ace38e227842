package cli

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/locus-solver/locus/jobs"
	"github.com/locus-solver/locus/solvers/export"
)

func keysCommand() *cobra.Command {
	db := &database{private: true}
	create := &cobra.Command{
		Use:   "create [NAME]",
		Short: "Print a new key. From the first key on, every request needs one",
		Args:  cobra.MaximumNArgs(1),
		RunE:  withStore(db, mayCreate, createKey),
	}
	create.Flags().String("name", "", "a label for the key")
	create.Flags().String("adopt", "",
		"take over the jobs, studies and uploads of the key `ID`, or with \"keyless\", those made without a key")
	list := &cobra.Command{
		Use:   "list",
		Short: "List the keys, without their secrets",
		Args:  cobra.NoArgs,
		RunE:  withStore(db, mustExist, listKeys),
	}
	revoke := &cobra.Command{
		Use:   "revoke ID",
		Short: "End a key, given its id or a name that only it has",
		Args:  cobra.ExactArgs(1),
		RunE:  withStore(db, mustExist, revokeKey),
	}
	keys := &cobra.Command{Use: "keys", Short: "Create, list and revoke API keys"}
	db.flags(keys.PersistentFlags())
	keys.AddCommand(create, list, revoke)
	return keys
}

// withStore makes a command of a function that needs the store.
func withStore(
	db *database, ifMissing missingDatabase, do func(*cobra.Command, *jobs.Store, []string) error,
) func(*cobra.Command, []string) error {
	return func(cmd *cobra.Command, args []string) error {
		url, leave, err := db.join(cmd, ifMissing)
		if err != nil {
			return err
		}
		defer leave()
		store, err := jobs.Open(cmd.Context(), url, warningLog(cmd))
		if err != nil {
			return err
		}
		defer store.Close()
		return do(cmd, store, args)
	}
}

func createKey(cmd *cobra.Command, store *jobs.Store, args []string) error {
	var from *string
	switch adopt := cmd.Flag("adopt").Value.String(); adopt {
	case "":
	case "keyless":
		from = new("")
	default:
		id, err := findKey(cmd, store, adopt)
		if err != nil {
			return err
		}
		from = &id
	}
	name := cmp.Or(strings.Join(args, ""), cmd.Flag("name").Value.String())
	id, secret, err := store.CreateKey(cmd.Context(), name, from)
	if err != nil {
		return err
	}
	cmd.PrintErrf("The key has the id %s. Its secret is shown only now; send it as a bearer token.\n", id)
	_, err = fmt.Fprintln(cmd.OutOrStdout(), secret)
	return err
}

func listKeys(cmd *cobra.Command, store *jobs.Store, _ []string) error {
	keys, err := store.Keys(cmd.Context())
	if err != nil {
		return err
	}
	rows := [][]string{{"ID", "NAME", "CREATED", "STATE"}}
	for _, key := range keys {
		state := "live"
		if key.RevokedAt != nil {
			state = "revoked " + key.RevokedAt.Format(time.DateOnly)
		}
		rows = append(rows, []string{key.ID, strconv.Quote(key.Name), key.CreatedAt.Format(time.DateOnly), state})
	}
	_, err = cmd.OutOrStdout().Write(export.Aligned(rows, false))
	return err
}

func revokeKey(cmd *cobra.Command, store *jobs.Store, args []string) error {
	id, err := findKey(cmd, store, args[0])
	if err != nil {
		return err
	}
	return store.RevokeKey(cmd.Context(), id)
}

// findKey returns the id of the one key whose id or name is that word.
func findKey(cmd *cobra.Command, store *jobs.Store, word string) (string, error) {
	keys, err := store.Keys(cmd.Context())
	if err != nil {
		return "", err
	}
	keys = slices.DeleteFunc(keys, func(key jobs.Key) bool { return key.ID != word && key.Name != word })
	if len(keys) != 1 {
		return "", fmt.Errorf("%d keys have the id or name %q; locus keys list shows their ids", len(keys), word)
	}
	return keys[0].ID, nil
}
