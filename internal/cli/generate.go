package cli

import (
	"errors"
	"strings"

	"github.com/spf13/cobra"

	"github.com/locus-solver/locus/solvers"
)

func generateCommand() *cobra.Command {
	names := typeNames()
	var kind string
	var size int
	var seed uint64
	cmd := &cobra.Command{
		Use:   "generate TYPE",
		Short: "Print a random submission after the recipe of the type's publication",
		Long: "Print a random submission after the recipe of the type's publication.\n" +
			"The types are " + strings.Join(names, ", ") + ".",
		Example:   "  locus generate huff --size 1000 --seed 7 | locus solve -",
		Args:      cobra.MaximumNArgs(1),
		ValidArgs: names,
		RunE: func(cmd *cobra.Command, args []string) error {
			byArgument := len(args) == 1
			byFlag := kind != ""
			if byArgument == byFlag {
				return errors.New("give one problem type: " + strings.Join(names, ", "))
			}
			if byArgument {
				kind = args[0]
			}
			submission, err := solvers.Generate(kind, size, seed)
			if err == nil {
				_, err = cmd.OutOrStdout().Write(append(submission, '\n'))
			}
			return err
		},
	}
	cmd.Flags().StringVar(&kind, "type", "", "the problem type, in place of the argument")
	cmd.Flags().IntVar(&size, "size", 100, "number of rows")
	cmd.Flags().Uint64Var(&seed, "seed", 1, "the same seed gives the same submission")
	return cmd
}
