package cli

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"slices"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"github.com/locus-solver/locus/jobs"
)

func keysCommand() *cobra.Command {
	s := &service{private: true}
	keys := &cobra.Command{Use: "keys", Short: "Create, list and revoke API keys"}
	s.databaseFlags(keys.PersistentFlags())
	withStore := func(do func(*cobra.Command, *jobs.Store, []string) error) func(*cobra.Command, []string) error {
		return func(cmd *cobra.Command, args []string) error {
			url := cmp.Or(s.databaseURL, os.Getenv("DATABASE_URL"))
			if url == "" {
				private, stop, err := s.joinPrivate(cmd, cmd.Name() == "create")
				if err != nil {
					return err
				}
				defer stop()
				url = private
			}
			store, err := jobs.Open(cmd.Context(), url, slog.New(slog.DiscardHandler))
			if err != nil {
				return err
			}
			defer store.Close()
			return do(cmd, store, args)
		}
	}
	create := &cobra.Command{Use: "create [NAME]", Short: "Print a new key. From the first key on, every request needs one", Args: cobra.MaximumNArgs(1), RunE: withStore(createKey)}
	create.Flags().String("name", "", "a label for the key")
	create.Flags().String("adopt", "", "take over the jobs, studies and datasets of the key `ID`, or with \"keyless\", those made without a key")
	keys.AddCommand(create,
		&cobra.Command{Use: "list", Short: "List the keys, without their secrets", Args: cobra.NoArgs, RunE: withStore(listKeys)},
		&cobra.Command{Use: "revoke ID", Short: "End a key, given its id or a name that only it has", Args: cobra.ExactArgs(1), RunE: withStore(revokeKey)})
	return keys
}

func createKey(cmd *cobra.Command, store *jobs.Store, args []string) error {
	var from *string
	if adopt := cmd.Flag("adopt").Value.String(); adopt == "keyless" {
		from = new("")
	} else if adopt != "" {
		id, err := findKey(cmd, store, adopt)
		if from = &id; err != nil {
			return err
		}
	}
	id, secret, err := store.CreateKey(cmd.Context(), cmp.Or(strings.Join(args, ""), cmd.Flag("name").Value.String()), from)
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
	text := "ID\tNAME\tCREATED\tSTATE\n"
	for _, key := range keys {
		state := "live"
		if key.RevokedAt != nil {
			state = "revoked " + key.RevokedAt.Format(time.DateOnly)
		}
		text += fmt.Sprintf("%s\t%q\t%s\t%s\n", key.ID, key.Name, key.CreatedAt.Format(time.DateOnly), state)
	}
	table := tabwriter.NewWriter(cmd.OutOrStdout(), 0, 0, 2, ' ', 0)
	_, err = table.Write([]byte(text))
	return errors.Join(err, table.Flush())
}

func revokeKey(cmd *cobra.Command, store *jobs.Store, args []string) error {
	id, err := findKey(cmd, store, args[0])
	if err != nil {
		return err
	}
	return store.RevokeKey(cmd.Context(), id)
}

func findKey(cmd *cobra.Command, store *jobs.Store, word string) (string, error) {
	keys, err := store.Keys(cmd.Context())
	if keys = slices.DeleteFunc(keys, func(key jobs.Key) bool { return key.ID != word && key.Name != word }); len(keys) != 1 {
		return "", cmp.Or(err, fmt.Errorf("%d keys have the id or name %q; locus keys list shows their ids", len(keys), word))
	}
	return keys[0].ID, nil
}
