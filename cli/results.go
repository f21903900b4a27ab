package cli

import (
	"errors"
	"fmt"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/forksweep/forksweep/experiments"
	"github.com/forksweep/forksweep/internal/present/report"
	"github.com/forksweep/forksweep/internal/present/reproduce"
	"github.com/forksweep/forksweep/internal/rundir"
	"github.com/forksweep/forksweep/results"
)

func (a *app) reportCommand() *cobra.Command {
	return &cobra.Command{
		Use:               "report DIR",
		Short:             "Draw a run's plots and write its report.html",
		Long:              "Draw a run's plots and write its report.html. The plots are those of DIR/experiment.yaml.",
		Args:              oneArgument("a run directory"),
		ValidArgsFunction: completeDir,
		RunE: func(_ *cobra.Command, args []string) error {
			dir := args[0]
			if _, err := results.ReadInfo(dir); err != nil {
				if isFile(filepath.Join(dir, reproduce.IndexName)) {
					err = fmt.Errorf("%w; for the papers, 'forksweep reproduce' remakes the report from what is stored", err)
				}
				return badDir(err)
			}
			e, err := experiments.Load(filepath.Join(dir, rundir.Experiment), nil, a.models)
			if err != nil {
				a.log.Warn("drawing the default plots, because the experiment cannot be read", "cause", err)
				e = nil
			}
			if err := report.Write(dir, e); err != nil {
				return err
			}
			_, err = fmt.Fprintln(a.stdout, filepath.Join(dir, rundir.Report))
			return err
		},
	}
}

func (a *app) exportCommand() *cobra.Command {
	format := choice{value: "csv", options: []string{"csv", "jsonl", "arrow"}}
	table := choice{value: "summary", options: []string{"summary", "replications"}}
	cmd := &cobra.Command{
		Use:               "export DIR",
		Short:             "Write a run's table to standard output",
		Example:           "  forksweep export runs/quickstart --format csv > quickstart.csv",
		Args:              oneArgument("a run directory"),
		ValidArgsFunction: completeDir,
		RunE: func(_ *cobra.Command, args []string) error {
			if format.value == "arrow" && isTerminal(a.stdout) {
				return usageError{errors.New("the arrow format is binary: send it to a file or a pipe")}
			}
			return badDir(results.Export(a.stdout, args[0], table.value, format.value))
		},
	}
	format.register(cmd, "format")
	table.register(cmd, "table")
	return cmd
}
