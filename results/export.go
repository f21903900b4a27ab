package results

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"path/filepath"

	"github.com/forksweep/forksweep/internal/base/atomicfile"
	"github.com/forksweep/forksweep/internal/rundir"
)

// Export writes a table of a run directory, "summary" or "replications", in a format: "csv",
// "jsonl" or "arrow" (the IPC stream). Floats read back exactly. It works during a run too.
func Export(w io.Writer, dir, table, format string) error {
	newEncoder, ok := encoders[format]
	if !ok {
		return fmt.Errorf("format %q is not csv, jsonl or arrow", format)
	}
	buffered := bufio.NewWriterSize(w, 64<<10)
	var err error
	switch table {
	case "summary":
		err = exportSummary(dir, func(columns []Column) encoder { return newEncoder(buffered, columns) })
	case "replications":
		err = exportReplications(dir, newEncoder(buffered, replicationColumns))
	default:
		err = fmt.Errorf("table %q is not summary or replications", table)
	}
	if err != nil {
		return err
	}
	return buffered.Flush()
}

func exportSummary(dir string, newEncoder func([]Column) encoder) error {
	summary, err := OpenSummary(dir)
	if err != nil {
		return err
	}
	defer summary.Close()
	out := newEncoder(summary.table.columns)
	for g, err := range summary.table.groups(len(summary.table.columns)) {
		if err != nil {
			return damagedSummary(summary.file.Name(), err)
		}
		if err := out.encode(g); err != nil {
			return err
		}
	}
	return out.finish()
}

func exportReplications(dir string, out encoder) error {
	if _, err := ReadInfo(dir); err != nil {
		return err
	}
	folder := partFolder{dir: filepath.Join(dir, rundir.Replications), columns: replicationColumns}
	parts, err := folder.list()
	if err != nil {
		return err
	}
	for _, p := range parts {
		var groups []group
		if err := folder.read(p, len(folder.columns), func(g group) error { groups = append(groups, g); return nil }); err != nil {
			return fmt.Errorf("%s: %w; running the experiment again replaces a damaged part", p.path, err)
		}
		for _, g := range groups {
			if err := out.encode(g); err != nil {
				return err
			}
		}
	}
	return out.finish()
}

// WriteTable replaces a file with a small table, as CSV if its name ends in ".csv" and otherwise as
// Parquet. Each cell is null or of its column's type.
func WriteTable(path string, columns []Column, rows [][]Cell) error {
	content, err := encodeParquet(columns, func(w *tableWriter) error {
		for _, row := range rows {
			for c := range row {
				if c >= len(columns) || row[c].Type != Null && row[c].Type != columns[c].Type {
					return fmt.Errorf("cell %q does not fit column %d", row[c], c+1)
				}
				w.cell(&row[c])
			}
			if err := w.endRow(); err != nil {
				return err
			}
		}
		return nil
	})
	if err == nil && filepath.Ext(path) == ".csv" {
		content, err = parquetToCSV(content)
	}
	if err != nil {
		return fmt.Errorf("write %s: %w", path, err)
	}
	return atomicfile.Write(path, content)
}

func parquetToCSV(content []byte) ([]byte, error) {
	table, err := readParquet(bytes.NewReader(content))
	if err != nil {
		return nil, err
	}
	var text bytes.Buffer
	out := newCSVEncoder(&text, table.columns)
	for g, err := range table.groups(len(table.columns)) {
		if err == nil {
			err = out.encode(g)
		}
		if err != nil {
			return nil, err
		}
	}
	err = out.finish()
	return text.Bytes(), err
}
